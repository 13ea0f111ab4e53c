"""`dastkhat form …`"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from dastkhat.cli.browser import NoBrowser, Port, announcer
from dastkhat.cli.recognise import (
    DaskOption,
    DigitsOption,
    KeepZeros,
    Queue,
    warn_of_demo,
)
from dastkhat.core import layout
from dastkhat.core.errors import DastkhatError, DataError, notify
from dastkhat.core.files import write_text
from dastkhat.core.text import listed, printable, visible

app = typer.Typer(
    help="Read whole forms, and describe where their fields are.", no_args_is_help=True
)

Output = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="The YAML file to write. The picture or PDF goes beside it.",
    ),
]
Force = Annotated[bool, typer.Option("--force", help="Replace files that are already there.")]
Forms = Annotated[
    Path,
    typer.Argument(
        metavar="FORMS",
        help="A template (the YAML file that describes a form), or a folder of them.",
    ),
]
Pile = Annotated[
    list[Path], typer.Argument(help="The filled forms: pictures, PDFs, folders or archives.")
]
DigitsModel = Annotated[
    str | None,
    typer.Option(
        metavar="MODEL",
        help="A model file or an MLflow URI. By default, the champion: the project's model in use.",
    ),
]
LettersModel = Annotated[str | None, typer.Option(metavar="MODEL", help="The same, for letters.")]
Key = Annotated[
    str | None,
    typer.Option(
        metavar="FIELD",
        help="Match typed rows to forms by this field, such as an id. By default, they are "
        "matched by file name.",
    ),
]
_DRAFT_ADVICE = """Rename the fields and options, and delete those that you do not need.
Set `type: letters` where letters are written. A field of digits can take `check: KIND`.
`dastkhat form edit` does all that in a browser. Rules need `version: 2`."""


@app.command()
def new(
    blank: Annotated[Path, typer.Argument(help="The empty form, as a PDF or a straight scan.")],
    page: Annotated[int | None, typer.Option(min=1, help="Use only this page of the file.")] = None,
    output: Output = None,
    force: Force = False,
) -> None:
    """Find the fields of an empty form.

    It writes a template, which is the YAML file that describes the form. It also draws each page
    with its fields numbered.
    """
    from dastkhat.drafting.draft import Draft
    from dastkhat.drafting.template_text import template_text

    if printable(str(blank.resolve())) != str(blank.resolve()):
        raise DataError(f"{printable(str(blank))}: rename it, as its path is not valid text")
    draft = Draft.of(blank, page)
    template = _template_path(output, blank.stem + f"-{page}" * (page not in (None, 1)))
    pictures = {
        number: template.with_name(f"{template.stem}-fields{f'-{number}' if at else ''}.png")
        for at, number in enumerate(draft.pages)
    }
    _check_free([template, *pictures.values()], force)
    if not (fields := draft.fields):
        raise DataError(f"{blank}: found no comb, box, line or tick box on it")
    for number, picture in pictures.items():
        draft.draw(number, template.name, picture)
    only = min(draft.pages) if len(draft.pages) == 1 else None
    write_text(template, template_text(template, blank, only, fields, _DRAFT_ADVICE))
    combs, tables = (sum(bool(getattr(f, key)) for f in fields) for key in ("cells", "rows"))
    free = sum(not field.options for field in fields) - combs - tables
    print(
        f"Combs: {combs}. Boxes for free writing: {free}. "
        f"Tick boxes: {sum(len(field.options) for field in fields)}. Tables: {tables}."
    )
    wrote = f"Wrote {template}, and {listed(map(str, pictures.values()))} with its fields numbered."
    print(visible(wrote), _DRAFT_ADVICE, sep="\n")
    for number in draft.unaligned_pages():
        notify(f"warning: page {number} has too little print to align a photo by. Add some to it.")


@app.command()
def edit(
    template: Annotated[
        Path, typer.Argument(help="The YAML file that describes a form, from `form new`.")
    ],
    digits_model: DigitsModel = None,
    letters_model: LettersModel = None,
    port: Port = 0,
    no_browser: NoBrowser = False,
) -> None:
    """Draw, name and try a form's fields in a browser."""
    from dastkhat.editor.server import serve

    models: dict[str, Any] = {"digits": digits_model, "letters": letters_model}
    serve(template, models, port, announcer("Edit", "Save in the page.", no_browser))


@app.command()
def sheet(
    dataset: Annotated[
        str, typer.Argument(help="digits, letters, or another data set of params.yaml.")
    ],
    output: Output = None,
    force: Force = False,
) -> None:
    """Make a sheet to print, for collecting handwriting.

    It writes a PDF, and the YAML file that `data add --form` needs to read the filled sheets.
    """
    from dastkhat.drafting.template_text import template_text
    from dastkhat.forms.sheet import make_sheet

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
        typer.Option(
            "--format",
            help="By default, the ending of --output decides. With no --output it is a table.",
        ),
    ] = None,
    digits: DigitsOption = "persian",
    keep_zeros: KeepZeros = False,
    explain: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Draw each page in this folder, with what was read on it."
        ),
    ] = None,
    dask: DaskOption = None,
    queue: Queue = False,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write the results to this file, such as results.xlsx.",
        ),
    ] = None,
) -> None:
    """Read filled forms.

    It finds which form each page is, joins pages into documents, and reads their fields.
    """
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
        Path,
        typer.Option(
            metavar="FILE", help="A CSV or xlsx file with the right values, as a person typed them."
        ),
    ],
    key: Key = None,
    target_error: Annotated[
        float,
        typer.Option(
            help="The share of wrong answers that you accept among the untouched. A "
            "`min_confidence` is proposed for each field, to meet it."
        ),
    ] = 0.01,
    report: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.html", help="Write a page with a picture of each error, and a chart."
        ),
    ] = None,
    output_format: Annotated[
        Literal["table", "json"],
        typer.Option("--format", help="A table to read, or JSON for a program."),
    ] = "table",
    digits_model: DigitsModel = None,
    letters_model: LettersModel = None,
    dask: DaskOption = None,
) -> None:
    """Measure the reading on forms that were typed already.

    It says how many fields are untouched, and how many of those are wrong. A field is untouched if
    it is `ok` or `blank`, so that no person would look at it.
    """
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
