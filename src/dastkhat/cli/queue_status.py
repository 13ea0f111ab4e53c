"""The review queue in words, for `status` and `review list`."""

from collections.abc import Iterator, Sequence
from typing import Any

from dastkhat.cli.output import aligned, local_time
from dastkhat.core.text import visible

_BATCHES_SHOWN, _MODELS_SHOWN = 10, 6


def queue_lines(queue: dict[str, Any]) -> Iterator[str]:
    if not queue["batches"]:
        yield "Review queue: empty"
        return
    yield f"Review queue: {queue['waiting']:,} waiting"
    shown = queue["batches"][:_BATCHES_SHOWN]
    yield from (f"  {line}" for line in batch_lines(shown))
    if earlier := len(queue["batches"]) - len(shown):
        yield f"  and {earlier:,} earlier"
    yield "  Wrong among `ok` answers, by spot checks:"
    for entry in queue["spot_checks"][:_MODELS_SHOWN]:
        found = "none answered yet"
        if entry["checked"]:
            found = (
                f"{entry['error_rate']:.1%}, with a 95% interval of {entry['low']:.1%} to "
                f"{entry['high']:.1%} ({entry['wrong']:,} of {entry['checked']:,})"
            )
        yield f"    {entry['model'] or entry['dataset']}: {found}"
    yield from (f"  warning: {warning}" for warning in queue["warnings"])


def batch_lines(batches: Sequence[dict[str, Any]]) -> Iterator[str]:
    table = [("batch", "queued", "records", "waiting", "unsure", "by")]
    for batch in batches:
        unsure = ", ".join(
            f"{entry['unsure']:.1%} of {entry['dataset']}" for entry in batch["read"]
        )
        counts = ["" if batch["deleted"] else f"{batch[key]:,}" for key in ("records", "waiting")]
        state = "(deleted)" if batch["deleted"] else "" if batch["complete"] else " (not all read)"
        command = f"{batch['verb']} {batch['paths']}{state}"
        table.append(
            (str(batch["id"]), local_time(batch["queued"]), counts[0], counts[1], unsure, command)
        )
    return map(visible, aligned(table, "><>><<"))
