"""Set each figure that a paper claims beside ours, with the gap and a verdict."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from dastkhat.core import layout
from dastkhat.core.errors import SettingError
from dastkhat.core.files import write_csv
from dastkhat.core.params import blame, read_yaml
from dastkhat.evaluation import verdicts
from dastkhat.evaluation.findings import interval, read_findings
from dastkhat.evaluation.verdicts import Estimate

_CLAIMED = Path("studies/claimed.yaml")
_STANDINGS = {"exceeded": "higher", "reproduced": "level", "not reproduced": "lower"}

ClaimRow = dict[str, Any]


def their_estimate(figure: float | list[float], test_size: int) -> Estimate:
    """By the rule for ours. A list holds the figures of several runs."""
    shares = np.atleast_1d(figure) / 100
    low, high = interval(shares.tolist(), test_size)
    return Estimate(100 * float(shares.mean()), 100 * low, 100 * high)


def our_estimate(finding: dict[str, str]) -> Estimate:
    return Estimate(*(100 * float(finding[key]) for key in Estimate._fields))


def compare(theirs: Estimate, ours: Estimate) -> ClaimRow:
    gap = verdicts.gap(ours, theirs)
    verdict = verdicts.verdict(gap)
    return {
        **_rounded(claimed=theirs.value, ours=ours.value, low=ours.low, high=ours.high),
        **{"verdict": verdict, "standing": _STANDINGS[verdict]},
        # From the figures as they are shown, so that a reader's subtraction agrees.
        **_rounded(gap=round(ours.value, 2) - round(theirs.value, 2)),
        **_rounded(gap_low=gap.low, gap_high=gap.high),
        **_rounded(claimed_low=theirs.low, claimed_high=theirs.high),
    }


def compare_together(pairs: list[tuple[Estimate, Estimate]]) -> ClaimRow:
    """Several figures as one comparison. Their means are shown, but the verdict is on each."""
    verdict, p_value = verdicts.joint_verdict([verdicts.gap(b, a) for a, b in pairs])
    theirs, ours = np.mean([[side.value for side in pair] for pair in pairs], axis=0).tolist()
    return {
        **_rounded(claimed=theirs, ours=ours, gap=ours - theirs),
        "verdict": verdict,
        "standing": "level" if verdict == "reproduced" else "different",
        "p_value": f"{p_value:.2g}",
    }


def _rounded(**figures: float) -> ClaimRow:
    return {key: round(float(value), 2) + 0.0 for key, value in figures.items()}


def judge(claim: ClaimRow) -> Iterator[ClaimRow]:
    """A protocol cut short, or a study that was skipped, measures only some of the figures."""
    found = {
        row["setting"]: row
        for row in read_findings(claim["study"])
        if (row["experiment"], row["method"]) == (claim["experiment"], claim["method"])
    }
    pairs = {
        setting: (their_estimate(figure, claim.get("test_size", 0)), our_estimate(finding))
        for setting, figure in claim["figures"].items()
        if (finding := found.get(str(setting)))
    }
    compared = {setting: compare(*pair) for setting, pair in pairs.items()}
    if claim.get("together") and pairs:
        compared = {"all": compare_together(list(pairs.values()))}
    for setting, comparison in compared.items():
        text = claim["text"].format(setting, method=claim["method"])
        row = {"paper": claim["name"], "claim": text.replace("on 1/1 of", "on all of")}
        row |= {
            key: comparison.get(key)
            for key in ("claimed", "ours", "low", "high", "verdict", "standing")
        }
        row |= {key: claim[key] for key in ("difference", "citation")}
        row |= {key: next(iter(found.values()))[key] for key in ("demo", "data_hash")}
        row |= comparison | {"headline": setting == claim.get("headline"), "study": claim["study"]}
        yield row if claim["comparable"] else row | {"verdict": "not comparable"}


def main() -> None:
    rows: list[ClaimRow] = []
    with blame(_CLAIMED):
        papers = read_yaml(_CLAIMED)
        try:
            for study, paper in papers.items():
                for group in paper["claims"]:
                    rows += judge({"study": study, **paper, **group})
        except KeyError as error:
            raise SettingError(f"a claim of {study} lacks {error}") from None
        except (TypeError, ValueError, AttributeError) as error:
            raise SettingError(f"it must hold papers, claims and figures ({error})") from None
    write_csv(layout.CLAIMS, rows)
