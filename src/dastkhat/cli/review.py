"""`dastkhat review …`"""

import os
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated

import typer

from dastkhat.cli.output import csv_cell, write_csv_row
from dastkhat.cli.recognise import DigitsOption, KeepZeros
from dastkhat.core.errors import DastkhatError, notify
from dastkhat.core.text import ascii_digits, spreadsheet_safe
from dastkhat.project.folder import ProjectFolder

if TYPE_CHECKING:
    from dastkhat.review.export import Corrected
    from dastkhat.review.fields import QueueField

app = typer.Typer()

# A text as it is written in a cell of the table.
Speller = Callable[[str, "QueueField"], str]


@app.callback(invoke_without_command=True)
def review(
    context: typer.Context,
    port: Annotated[int, typer.Option(min=0, max=65535, help="By default, any that is free.")] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the page's address.")
    ] = False,
) -> None:
    """Check and correct, in a browser, what `--queue` kept."""
    if context.invoked_subcommand:
        return
    from dastkhat.review.server import serve

    def announce(url: str) -> None:
        print(f"Review at {url}", flush=True)
        notify("Each decision is stored at once. Ctrl-C stops the server.")
        if not no_browser and _has_screen():
            import webbrowser

            webbrowser.open(url)

    serve(ProjectFolder.here(), port, announce)


def _has_screen() -> bool:
    """Without one, Python would start a text browser in this terminal."""
    is_graphical = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ)
    return sys.stdout.isatty() and bool(is_graphical)


@app.command("list")
def list_queue() -> None:
    """Show the batches in the queue."""
    from dastkhat.cli.queue_status import batch_lines
    from dastkhat.review.batches import list_batches
    from dastkhat.review.database import QUEUE, reading

    with reading(ProjectFolder.here() / QUEUE) as db:
        batches = [batch.described() for batch in reversed(list_batches(db)) if not batch.deleted]
    print("\n".join(batch_lines(batches)) if batches else "The queue is empty.")


@app.command()
def export(
    batch: Annotated[int | None, typer.Argument(help="By default, the newest.")] = None,
    digits: DigitsOption = "persian",
    keep_zeros: KeepZeros = False,
) -> None:
    """Print a batch as CSV, with its corrections."""
    from dastkhat.review.batches import find_batch
    from dastkhat.review.database import QUEUE, reading
    from dastkhat.review.export import batch_fields, corrected_records

    def spell(text: str, field: "QueueField") -> str:
        is_ascii = digits == "ascii" and field.type != "choice"
        return str(csv_cell("text", ascii_digits(text) if is_ascii else text, keep_zeros))

    queue = ProjectFolder.here() / QUEUE
    with reading(queue) as db:
        batch = find_batch(db, batch)
    fields = batch_fields(queue, batch)
    as_row, records, waiting = _form_row if fields[0].name else _plain_row, 0, 0
    for record in corrected_records(queue, batch):
        write_csv_row(as_row(record, fields, spell), is_first=records == 0)
        records += 1
        waiting += sum(value.review == "waiting" for value in record.values)
    notify(f"Batch {batch}. Records: {records:,}. Values that still wait: {waiting:,}.")


def _plain_row(record: "Corrected", fields: list["QueueField"], spell: Speller) -> dict[str, str]:
    (value,), (field,) = record.values, fields
    return {
        "source": spreadsheet_safe(record.source),
        "text": spell(value.text, field),
        "status": value.status,
        "review": value.review,
        "read_as": spell(value.read_as, field),
        "error": spreadsheet_safe(record.error),
        "model": spreadsheet_safe(record.model),
        "reason": spreadsheet_safe(value.reason),
        "reason_codes": " ".join(value.reason_codes),
        "value": spell(value.value, field),
    }


def _form_row(record: "Corrected", fields: list["QueueField"], spell: Speller) -> dict[str, str]:
    from dastkhat.cli.form_output import with_later_columns
    from dastkhat.forms.template import review_columns

    row = {key: spreadsheet_safe(getattr(record, key)) for key in ("source", "status", "error")}
    reasons = []
    for field, value in zip(fields, record.values, strict=True):
        cells = (spell(value.text, field), value.status, value.review)
        row |= zip(review_columns(field.name), cells, strict=True)
        reasons += [f"{field.name}: {value.reason}"] * bool(value.reason)
    notes = {"model": record.model, "reason": " | ".join(reasons)}
    row |= {key: spreadsheet_safe(note) for key, note in notes.items()}
    codes = dict.fromkeys(code for value in record.values for code in value.reason_codes)
    pairs = zip(fields, record.values, strict=True)
    return with_later_columns(row, codes, {f.name: spell(value.value, f) for f, value in pairs})


@app.command()
def delete(
    batches: Annotated[list[int] | None, typer.Argument(help="As `review list` has them.")] = None,
    finished: Annotated[
        bool, typer.Option("--finished", help="Every batch in which nothing waits.")
    ] = False,
    force: Annotated[bool, typer.Option("--force", help="Even if something still waits.")] = False,
) -> None:
    """Delete batches, with their handwriting. What was confirmed stays as training data."""
    from dastkhat.review.batches import delete_batches, find_batch, list_batches
    from dastkhat.review.database import QUEUE, reading
    from dastkhat.review.training_export import export_reviewed

    if bool(batches) == finished:
        raise typer.BadParameter("name the batches, or else pass --finished")
    project = ProjectFolder.here()
    with project.lock():
        with reading(project / QUEUE) as db:
            done = [b.id for b in list_batches(db) if b.complete and not (b.waiting or b.deleted)]
            numbers = (
                done if finished else [find_batch(db, n) for n in dict.fromkeys(batches or [])]
            )
        for number in numbers:
            if number not in done and not force:
                raise DastkhatError(f"batch {number} is not finished. Review it, or pass --force.")
        export_reviewed(project, project.params()["datasets"])
        delete_batches(project / QUEUE, numbers)
    print("\n".join(f"Deleted batch {number}" for number in numbers) or "No batch is finished.")
