"""`dastkhat form …`"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from dastkhat.cli.recognise import (
    DaskOption,
    DigitsOption,
    KeepZeros,
    Queue,
    warn_of_demo,
)
from dastkhat.core import layout
from dastkhat.core.errors import DastkhatError, DataError
from dastkhat.core.files import write_text
from dastkhat.core.text import printable, visible

app = typer.Typer(help="Read whole forms, and make their templates.", no_args_is_help=True)

Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", help="The template to write. Its other file goes beside it."),
]
Force = Annotated[bool, typer.Option("--force", help="Replace files that are already there.")]
Forms = Annotated[
    Path, typer.Argument(metavar="FORMS", help="A form's template, or a folder of templates.")
]
Pile = Annotated[list[Path], typer.Argument(help="Photos, scans, PDFs, folders, archives.")]
DigitsModel = Annotated[
    str | None, typer.Option(help="A model's path or MLflow URI. By default, the champion.")
]
LettersModel = Annotated[str | None, typer.Option(help="The same, for letters.")]
Key = Annotated[
    str | None,
    typer.Option(
        metavar="FIELD", help="Match the truth's rows by this field, and not by file names."
    ),
]
_DRAFT_ADVICE = """Rename the fields and options, and delete those that you do not need.
Set `type: letters` where letters are written. A field of digits can take `check: KIND`.
Set `version: 2` for several pages, tables, text, signatures and rules."""


@app.command()
def new(
    blank: Annotated[Path, typer.Argument(help="The empty form, as a PDF or a straight scan.")],
    page: Annotated[int, typer.Option(min=1, help="Which of its pages.")] = 1,
    output: Output = None,
    force: Force = False,
) -> None:
    """Find the combs and tick boxes of a blank form, and write a template and a picture of them."""
    from dastkhat.forms.blank import Blank
    from dastkhat.forms.boxes import find_boxes
    from dastkhat.forms.draft import draw_fields, find_fields
    from dastkhat.forms.template_text import template_text

    loaded = Blank.load(blank, page)
    if printable(str(blank.resolve())) != str(blank.resolve()):
        raise DataError(f"{printable(str(blank))}: rename it, as its path is not valid text")
    template = _template_path(output, blank.stem + f"-{page}" * (page > 1))
    picture = template.with_name(f"{template.stem}-fields.png")
    _check_free([template, picture], force)
    boxes = find_boxes(loaded)
    if not (fields := find_fields(loaded, boxes)):
        raise DataError(f"{blank}: found no comb, box or tick box on it")
    draw_fields(loaded, boxes, fields, template.name, picture)
    write_text(template, template_text(template, blank, page, fields, _DRAFT_ADVICE))
    choices = [field for field in fields if field.options]
    combs = sum(field.cells is not None for field in fields)
    print(
        f"Combs: {combs}. Boxes for free writing: {len(fields) - len(choices) - combs}. "
        f"Tick boxes: {sum(len(field.options) for field in choices)}."
    )
    if loaded.pages > 1:
        print(f"That is page {page} of {loaded.pages}. Each page has a template: see --page.")
    print(
        visible(f"Wrote {template}, and {picture}, which numbers its fields."),
        _DRAFT_ADVICE,
        sep="\n",
    )


@app.command()
def sheet(
    dataset: Annotated[str, typer.Argument(help="digits, letters, or another of params.yaml.")],
    output: Output = None,
    force: Force = False,
) -> None:
    """Write a PDF on which to collect handwriting, and its template."""
    from dastkhat.forms.sheet import make_sheet
    from dastkhat.forms.template_text import template_text

    made = make_sheet(_alphabet(dataset))
    template = _template_path(output, f"{dataset}-sheet")
    pdf = template.with_suffix(".pdf")
    _check_free([template, pdf], force)
    made.save(pdf)
    write_text(template, template_text(template, pdf, 1, made.fields, ""))
    print(visible(f"Wrote {pdf} and {template}. Print the first, have it filled in, and then run:"))
    print(visible(f"  dastkhat data add {dataset} PHOTOS --form {template}"))


@app.command()
def read(
    template: Forms,
    paths: Pile,
    digits_model: DigitsModel = None,
    letters_model: LettersModel = None,
    output_format: Annotated[
        Literal["table", "csv", "jsonl", "xlsx"] | None,
        typer.Option("--format", help="By default, as --output ends, or else a table."),
    ] = None,
    digits: DigitsOption = "persian",
    keep_zeros: KeepZeros = False,
    explain: Annotated[
        Path | None, typer.Option(help="A folder in which to draw each page with its readings.")
    ] = None,
    dask: DaskOption = None,
    queue: Queue = False,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write to this file, once all is read.")
    ] = None,
) -> None:
    """Sort a pile into documents, and read their fields."""
    from dastkhat.cli.form_output import EmptyPages, Style, write_documents
    from dastkhat.form_api import FormReader

    style = Style.of(output_format, output, digits == "ascii", keep_zeros)
    reader = FormReader.load(template, digits=digits_model, letters=letters_model)
    warn_of_demo(reader.demo)
    job, empty = reader._job(explain), EmptyPages()
    source: AbstractContextManager[Any]
    if queue:
        named = {"digits": digits_model, "letters": letters_model}
        source = _queued(job, paths, dask, empty.add, {k: v for k, v in named.items() if v})
    else:
        source = nullcontext(
            reader.iter_read(paths, explain=explain, dask=dask, on_empty=empty.add)
        )
    with source as records:
        errors = write_documents(records, job.forms, style, output)
    empty.tell()
    raise typer.Exit(int(errors > 0))


@app.command()
def evaluate(
    template: Forms,
    paths: Pile,
    truth: Annotated[
        Path, typer.Option(help="A CSV or xlsx file with what a typist read on each document.")
    ],
    key: Key = None,
    target_error: Annotated[
        float,
        typer.Option(help="The share of untouched fields that may be wrong, for the proposals."),
    ] = 0.01,
    report: Annotated[
        Path | None,
        typer.Option(metavar="FILE.html", help="Write a page with each error's crop, and a chart."),
    ] = None,
    output_format: Annotated[Literal["table", "json"], typer.Option("--format")] = "table",
    digits_model: DigitsModel = None,
    letters_model: LettersModel = None,
    dask: DaskOption = None,
) -> None:
    """Say how much of a typed pile goes through untouched, and how much of that is wrong."""
    from dastkhat.cli.form_evaluation import print_evaluation
    from dastkhat.form_api import FormReader

    reader = FormReader.load(template, digits=digits_model, letters=letters_model)
    warn_of_demo(reader.demo)
    found = reader.evaluate(
        paths, truth, key=key, target_error=target_error, report=report, dask=dask
    )
    print_evaluation(found, output_format, report)


@contextmanager
def _queued(job: Any, *arguments: Any) -> Iterator[Any]:
    """Old pages are deleted first, as the review page may seldom run."""
    from dastkhat.project.folder import ProjectFolder
    from dastkhat.review.database import QUEUE
    from dastkhat.review.intake import queued
    from dastkhat.review.page_files import expire_pages
    from dastkhat.review.settings import ReviewSettings

    project = ProjectFolder.here()
    expire_pages(project / QUEUE, ReviewSettings.of(project).keep_pages_days)
    with queued(project / QUEUE, job, *arguments) as records:
        yield records


def _alphabet(dataset: str) -> str:
    """Outside a project, the two alphabets stand for data sets."""
    from dastkhat.core.layout import find_root
    from dastkhat.core.params import Params
    from dastkhat.core.rules import suggest

    known = {"digits": "digits", "letters": "letters"}
    if root := find_root():
        entries = Params.load(root / layout.PARAMS)["datasets"]
        known |= {name: entry["alphabet"] for name, entry in entries.items()}
    if dataset not in known:
        raise DastkhatError(f"no data set is called {dataset!r} ({suggest(dataset, known)})")
    return known[dataset]


def _template_path(output: Path | None, stem: str) -> Path:
    if output is None or output.is_dir():
        return (output or Path()) / f"{stem}.yaml"
    if output.suffix.lower() in (".yaml", ".yml"):
        return output
    return Path(f"{str(output).removesuffix('.pdf')}.yaml")


def _check_free(paths: list[Path], force: bool) -> None:
    for path in paths:
        if path.exists() and not force:
            raise DastkhatError(
                f"{path} is already there: choose another --output, or pass --force"
            )
