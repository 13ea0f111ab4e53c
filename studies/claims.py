"""Set each figure that a paper claims beside ours, with a verdict."""

from pathlib import Path
from typing import Any

from dastkhat.core import layout, script
from dastkhat.core.files import write_csv
from dastkhat.core.params import blame, read_yaml
from studies.protocol import read_findings

_CLAIMED = Path("studies/claimed.yaml")
# In points: what a paper leaves unsaid is worth about this much.
_TOLERANCE = 1.0


def verdict(claimed: float, low: float, high: float) -> str:
    if claimed < low - _TOLERANCE:
        return "exceeded"
    return "reproduced" if claimed <= high + _TOLERANCE else "not reproduced"


def compare(claimed: float, ours: dict[str, str], comparable: bool) -> dict[str, Any]:
    value, low, high = (round(100 * float(ours[key]), 2) for key in ("value", "low", "high"))
    outcome = verdict(claimed, low, high)
    standing = {"exceeded": "higher", "reproduced": "level", "not reproduced": "lower"}[outcome]
    return {
        **{"claimed": claimed, "ours": value, "low": low, "high": high},
        "verdict": outcome if comparable else "not comparable",
        "standing": standing,
    }


def main() -> None:
    with blame(_CLAIMED):
        papers = read_yaml(_CLAIMED)
    rows = []
    for study, paper in papers.items():
        found = {(r["experiment"], r["method"], r["setting"]): r for r in read_findings(study)}
        for group in paper["claims"]:
            claim = {**paper, **group}
            for setting, claimed in claim["figures"].items():
                # A protocol cut short in studies/params.yaml measures only some of them.
                if ours := found.get((claim["experiment"], claim["method"], str(setting))):
                    text = claim["text"].format(setting, method=claim["method"])
                    rows.append(
                        {
                            "paper": paper["name"],
                            "claim": text.replace("on 1/1 of", "on all of"),
                            **compare(claimed, ours, claim["comparable"]),
                            **{key: claim[key] for key in ("difference", "citation")},
                            **{key: ours[key] for key in ("demo", "data_hash")},
                        }
                    )
    write_csv(layout.CLAIMS, rows)


if __name__ == "__main__":
    script.run(main)
