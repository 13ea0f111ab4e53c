"""A promotion's evidence in words. It always gives how much passes, and how much is wrong."""

from collections.abc import Iterator
from typing import Any

from dastkhat.core.layout import is_representative
from dastkhat.models.by_source import source_rows

FORMS = "the held-out forms"
# More of the reviewed crops than this look mislabelled only if the clerks make many slips.
_USUALLY_DOUBTED = 0.05

Evidence = dict[str, Any]


def decision_lines(
    version: str, reasons: list[str], evidence: Evidence, about: dict[str, Any]
) -> Iterator[str]:
    """`about` is the challenger's."""
    if reasons:
        yield f"refused version {version}, as {'; '.join(reasons)}"
    else:
        gain = f"; {evidence['best_gain']}" if "best_gain" in evidence else ""
        right = f"{evidence['accuracy']:.2%} right on held-out images"
        yield f"promoted version {version}, {right}{gain}"
    calibrated = {row["source"]: row for row in source_rows(about)}
    for name, found in evidence["sources"].items():
        line = f"  {name}: {_both(found, found['images'], 'images')}"
        if not is_representative(name):
            line += "; these are the hard ones, and can only speak for it"
        if (row := calibrated.get(name)) and row["unsure"] < 1:
            line += _bound(row["vouched_error"])
        yield line
    if forms := evidence.get("forms"):
        yield f"  {FORMS}: {_both(forms, forms['fields'], 'fields')}"
    if doubted := about.get("reviewed_doubted"):
        total = doubted + about["reviewed_learned"]
        line = f"{doubted:,} of {total:,} reviewed crops look mislabelled, and were not learned"
        advice = f"warning: {line}. Look under Suspect labels in `dastkhat review`"
        yield f"  {advice if doubted > _USUALLY_DOUBTED * total else line}"
    yield from (f"  warning: {warning}" for warning in evidence.get("warnings", []))


def summary_lines(evidence: Evidence) -> Iterator[str]:
    """A rollback has no figures, and an earlier release's decision has not these."""
    if "untouched" in evidence:
        yield _both(evidence, evidence["holdout_size"], "held-out images")
    if forms := evidence.get("forms"):
        yield _both(forms, forms["fields"], "fields of held-out forms")


def _both(found: Evidence, count: int, unit: str) -> str:
    def figures(prefix: str) -> str:
        right, passed, wrong = (
            found[prefix + key] for key in ("accuracy", "untouched", "wrong_untouched")
        )
        return f"{right:.2%} right, {1 - passed / count:.1%} unsure, {wrong:,} wrong and `ok`"

    champion = f" (the champion: {figures('champion_')})" if "champion_accuracy" in found else ""
    return f"of {count:,} {unit}, {figures('')}{champion}"


def _bound(share: float) -> str:
    if share == 1:
        return "; one writer or page gives no upper bound for others"
    return f"; at most {share:.2%} wrong among `ok` (95% upper bound)"
