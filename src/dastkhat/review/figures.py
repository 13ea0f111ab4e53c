"""What `status` says of the queue, and whether the champions have drifted from their figures."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from dastkhat.review.batches import CHOICES, Batch, Tally, list_batches
from dastkhat.review.database import reading
from dastkhat.review.sampling import Checked, error_rate, estimate

# The images that set a threshold flatter it: Hoda's own test digits are unsure twice as often as
# its holdout. Only a share past this factor and this margin has drifted.
_UNSURE_FACTOR, _UNSURE_MARGIN = 2, 0.01
# The newest batches are taken together until they have this many answers, as a few show nothing.
_RECENT_ANSWERS = 200

Champion = Mapping[str, Any]
Counted = list[tuple[Batch, Tally]]


def queue_status(queue: Path, champions: Mapping[str, Champion | None]) -> dict[str, Any]:
    """`champions` are as `status` describes them, for each data set that is wanted."""
    batches = []
    if queue.exists():
        with reading(queue) as db:
            batches = list_batches(db)
    by_model: dict[tuple[str, str], Counted] = defaultdict(list)
    listed, waiting = [], 0
    for batch in reversed(batches):
        tallies = [tally for tally in batch.tallies if tally.dataset in (*champions, CHOICES)]
        for tally in tallies:
            by_model[tally.dataset, tally.model].append((batch, tally))
        if tallies or not (batch.tallies or batch.deleted):
            listed.append(replace(batch, tallies=tallies).described())
            waiting += batch.waiting - batch.shared
    warnings = [
        f"{dataset}: {warning}"
        for dataset, champion in champions.items()
        if champion and (counted := by_model.get((dataset, champion["model"])))
        for warning in _drifts(counted, champion["sources"])
    ]
    return {
        "waiting": waiting,
        "batches": listed,
        "spot_checks": [_spot_checks(counted) for counted in by_model.values()],
        "warnings": warnings,
    }


def _spot_checks(counted: Counted) -> dict[str, Any]:
    parts = [Checked(batch.sample_rate, tally.checked, tally.wrong) for batch, tally in counted]
    checked, wrong = sum(part.answers for part in parts), sum(part.wrong for part in parts)
    shares = error_rate(parts) if checked else (None, None, None)
    tally = counted[0][1]
    found = {"dataset": tally.dataset, "model": tally.model, "checked": checked, "wrong": wrong}
    return found | dict(zip(("error_rate", "low", "high"), shares, strict=True))


def _drifts(counted: Counted, sources: list[dict[str, Any]]) -> Iterator[str]:
    """`counted` has the champion's batches, the newest first. It is held to its hardest source."""
    calibrated = [row for row in sources if row["measured_on"] != "test"] or sources
    recent: Counted = []
    for entry in counted:
        if sum(tally.answers for _, tally in recent) < _RECENT_ANSWERS:
            recent.append(entry)
    answers = sum(tally.answers for _, tally in recent)
    unsure = estimate(sum(tally.unsure for _, tally in recent) / answers, answers)
    usual = max(row["unsure"] for row in calibrated)
    if unsure.low > _for_answers(_UNSURE_FACTOR * usual + _UNSURE_MARGIN, recent):
        yield (
            f"{unsure.share:.1%} of the latest {answers:,} answers are unsure, where the champion "
            f"was calibrated for {_for_answers(usual, recent):.1%}. The handwriting or the "
            "paper differs from what it was measured on: review and retrain, or add sheets in "
            "this writing style."
        )
    bounds = [row.get("vouched_error", 1 - row["accuracy_when_sure"]) for row in calibrated]
    # Long good service must not hide a bad week, nor a small batch a steady fault.
    for span in (recent, counted):
        found, bound = _spot_checks(span), _for_answers(max(bounds), span)
        if found["checked"] and found["low"] > bound:
            yield (
                f"{found['error_rate']:.1%} of `ok` answers are wrong by {found['checked']:,} spot "
                f"checks, where the champion was calibrated for at most {bound:.2%}. Do not rely "
                "on `ok` for this paper until a retrained champion passes its spot checks."
            )
            break


def _for_answers(share_of_glyphs: float, counted: Counted) -> float:
    """A row is unsure, or wrong, if any of its glyphs is."""
    lengths = sum((Counter(tally.lengths) for _, tally in counted), Counter[str]())
    spared = max(0.0, 1 - share_of_glyphs)
    return 1 - sum(count * spared ** int(n) for n, count in lengths.items()) / lengths.total()
