"""The commands that read pictures."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from dastkhat.cli.output import Format, write_records
from dastkhat.core.errors import notify

if TYPE_CHECKING:
    from dastkhat.api import Recognizer

Paths = Annotated[
    list[Path], typer.Argument(help="Pictures, PDFs, folders, archives, or Hoda's .cdb files.")
]
ModelOption = Annotated[
    str | None,
    typer.Option(
        "--model",
        metavar="MODEL",
        help="A model file or an MLflow URI. By default, the champion: the project's model in use.",
    ),
]
DatasetOption = Annotated[
    str, typer.Option(metavar="NAME", help="Which model to use: digits or letters.")
]
FormatOption = Annotated[Format, typer.Option("--format", help="How to print the results.")]
DigitsOption = Annotated[
    Literal["persian", "ascii"],
    typer.Option(help="How to write digits in the results: ۱۲۳ or 123."),
]
KindOption = Annotated[
    Literal["national-id", "postcode", "mobile", "card", "sheba", "date", "amount", "decimal"]
    | None,
    typer.Option(
        "--as",
        help="What kind of number each picture holds. A number that is not valid is `unsure`.",
    ),
]
KeepZeros = Annotated[
    bool,
    typer.Option(
        "--keep-zeros", help='In CSV, write 007 as ="007", so that Excel keeps the zeros.'
    ),
]
DaskOption = Annotated[
    str | None,
    typer.Option(
        "--dask",
        metavar="ADDRESS",
        help="Read on a Dask cluster, such as tcp://127.0.0.1:8786.",
    ),
]
Explain = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Save a picture of each step in this folder.")
]
Queue = Annotated[
    bool,
    typer.Option("--queue", help="Also store the results in the project, for `dastkhat review`."),
]


def predict(
    paths: Paths,
    model: ModelOption = None,
    dataset: DatasetOption = "digits",
    output_format: FormatOption = "table",
    digits: DigitsOption = "persian",
    keep_zeros: KeepZeros = False,
    explain: Explain = None,
    dask: DaskOption = None,
    queue: Queue = False,
) -> None:
    """Read one digit or letter in each picture."""
    job = _load(model, dataset)._predict_job(explain)
    with records_of(job, paths, dask, queue) as records:
        errors = write_records(records, output_format, digits == "ascii", keep_zeros)
    raise typer.Exit(int(errors > 0))


def read(
    paths: Paths,
    length: Annotated[
        int | None, typer.Option(min=1, help="How many digits or letters each picture has.")
    ] = None,
    kind: KindOption = None,
    model: ModelOption = None,
    dataset: DatasetOption = "digits",
    output_format: FormatOption = "table",
    digits: DigitsOption = "persian",
    keep_zeros: KeepZeros = False,
    explain: Explain = None,
    dask: DaskOption = None,
    queue: Queue = False,
) -> None:
    """Read one row of digits or letters in each picture.

    Digits must stand apart. Letters must be written one to a box.
    """
    job = _load(model, dataset)._read_job(explain, length, kind)
    with records_of(job, paths, dask, queue) as records:
        errors = write_records(records, output_format, digits == "ascii", keep_zeros)
    raise typer.Exit(int(errors > 0))


def _load(model: str | None, dataset: str) -> "Recognizer":
    from dastkhat.api import Recognizer
    from dastkhat.registry.lookup import champion_file

    recognizer = Recognizer.load(model or champion_file(dataset))
    warn_of_demo(recognizer.demo)
    return recognizer


def warn_of_demo(is_demo: bool) -> None:
    if is_demo:
        notify("DEMO model: it was trained on generated glyphs, not on real handwriting.")


def records_of(
    job: Any, paths: list[Path], dask: str | None, queue: bool
) -> AbstractContextManager[Iterator[Any]]:
    if queue:
        from dastkhat.project.folder import ProjectFolder
        from dastkhat.review.database import QUEUE
        from dastkhat.review.intake import queued

        return queued(ProjectFolder.here() / QUEUE, job, paths, dask)
    from dastkhat.recognition.inputs import pictures
    from dastkhat.recognition.workers import in_batches

    return nullcontext(in_batches(job, pictures(paths), job.at_once, dask))
