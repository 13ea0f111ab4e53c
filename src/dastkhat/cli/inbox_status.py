"""An inbox in words, for `status`."""

from collections.abc import Iterator
from typing import Any

from dastkhat.cli.output import aligned, local_time

_DAYS_SHOWN = 7
_HEADINGS = ("day", "documents", "untouched", "values", "untouched", "wrong in spot checks")


def inbox_lines(inbox: dict[str, Any]) -> Iterator[str]:
    if inbox["targets"]:
        yield f"Inbox {inbox['path']}: " + (
            "watched now" if inbox["watched"] else "not watched now"
        )
    else:
        yield "Files queued through `serve`:"
    files = "the folder cannot be read" if inbox["files"] is None else f"{inbox['files']:,}"
    yield f"  Files to read: {files}"
    yield f"  Failed files: {inbox['failures']:,}, in {inbox['failures_path']}"
    yield f"  Documents that wait for review: {inbox['in_review']:,}"
    if inbox["days"]:
        table = [_HEADINGS, *map(_day_cells, inbox["days"][:_DAYS_SHOWN])]
        yield from (f"  {line}" for line in aligned(table, "<>>>>>"))
    for target in inbox["targets"]:
        last = local_time(target["last_delivery"]) if target["last_delivery"] else "none yet"
        yield f"  To {target['name']}: {target['waiting']:,} waiting; last delivery {last}"
        if target["error"]:
            refused = f"{target['refused']:,} refused; " * bool(target["refused"])
            yield f"    {refused}{target['error']}"


def _day_cells(day: dict[str, Any]) -> tuple[str, ...]:
    cells = [day["day"]]
    for count, untouched in (("documents", "untouched"), ("values", "untouched_values")):
        cells += [f"{day[count]:,}", f"{day[untouched] / day[count]:.1%}" if day[count] else ""]
    return *cells, f"{day['wrong']:,} of {day['checked']:,}" if day["checked"] else "none checked"
