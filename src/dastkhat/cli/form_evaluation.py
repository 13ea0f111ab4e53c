"""What `dastkhat form evaluate` prints."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from dastkhat.cli.output import aligned
from dastkhat.core.errors import notify
from dastkhat.core.text import visible
from dastkhat.truth.figures import figure_rows
from dastkhat.truth.thresholds import advice

# The JSON and the page list them all.
_MOST_LISTED = 20


def print_evaluation(found: dict[str, Any], output_format: str, report: Path | None) -> None:
    if output_format == "json":
        print(json.dumps(found, ensure_ascii=False, indent=1))
    else:
        print("\n".join(map(visible, _lines(found))))
    for warning in found["warnings"]:
        notify(visible(f"warning: {warning}"))
    if report:
        notify(visible(f"Wrote {report}"))
    elif found["errors"] and output_format != "json":
        notify("Add `--report errors.html` to see each error's crop.")


def _lines(found: dict[str, Any]) -> Iterator[str]:
    headings = "field", "count", "right", "untouched", "wrong among the untouched"
    yield from aligned([headings, *figure_rows(found)], "<>>>>")
    yield "Untouched means `ok` or `blank`. In brackets are the 95% intervals."
    has_forms = len({own["form"] for own in found["proposals"]}) > 1
    yield from _section(
        f"For at most {100 * found['target_error']:g}% wrong among the untouched",
        [f"{p['form']}, " * has_forms + f"{p['field']}: {advice(p)}" for p in found["proposals"]],
        most=None,
    )
    yield from _section(
        "Wrong and untouched",
        [
            f"{_named(own)}: {own['field']} was read as {own['value'] or 'empty'}, and "
            f"{own['place']} has {own['truth'] or 'nothing'}"
            for own in found["errors"]
            if own["status"] in ("ok", "blank")
        ],
    )
    yield from _section(
        "Rows with no document, which are not counted",
        [f"{row['place']}: {row['cause']}" for row in found["unmatched_rows"]],
    )
    yield from _section(
        "Documents with no row, which are not counted",
        [
            _named(own) + f": {own['error']}" * bool(own["error"])
            for own in found["unmatched_documents"]
        ],
    )


def _named(document: dict[str, Any]) -> str:
    return str(document["source"]) + f", row {document['row']}" * bool(document["row"])


def _section(title: str, lines: list[str], most: int | None = _MOST_LISTED) -> Iterator[str]:
    if lines:
        yield from ("", f"{title}:", *(f"  {line}" for line in lines[:most]))
    if most and len(lines) > most:
        yield f"  and {len(lines) - most:,} more"
