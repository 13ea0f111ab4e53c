"""Taking in forms that were typed already, for the data sets of both alphabets."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from dastkhat.core import layout
from dastkhat.core.errors import DataError, OptionError, notify
from dastkhat.core.text import listed, visible
from dastkhat.datasets.catalogue import Settings, is_overflow
from dastkhat.datasets.typed import TypedDocument, is_typed
from dastkhat.files.names import is_stray
from dastkhat.forms.form import Form, load_forms
from dastkhat.forms.reading import FormJob
from dastkhat.forms.sorting import Sorter
from dastkhat.sources import storage
from dastkhat.sources.adding import Destination, Options
from dastkhat.sources.tracking import track
from dastkhat.truth.comparing import Comparison
from dastkhat.truth.documents import read_pile
from dastkhat.truth.evaluation import require_partners
from dastkhat.truth.lessons import Lessons
from dastkhat.truth.pairing import key_field, pair_up
from dastkhat.truth.table import TruthTable

_SOURCE = "typed-forms"


def add_typed_forms(
    destinations: Sequence[Destination],
    paths: Sequence[Path],
    template: Path,
    truth_file: Path,
    key: str | None,
    options: Options,
) -> None:
    """Nothing is stored until the whole pile is read and checked."""
    forms = load_forms(template) if template.is_dir() else [Form.load(template)]
    types = {field.type for form in forms for page in form.pages for field in page.fields}
    if not (wanted := [into for into in destinations if into.alphabet in types]):
        alphabets = " or ".join(into.alphabet for into in destinations) or "digits or letters"
        raise DataError(f"{template}: it has no field of {alphabets} for a data set to learn from")
    folders = [_folder(into, options.name or _SOURCE) for into in wanted]
    for path in paths:
        if not path.exists():
            raise DataError(f"{path}: no such file or folder")
    truth = TruthTable.read(truth_file, forms)
    key = key_field(truth, forms, key)
    models = {into.alphabet: into.champion for into in wanted if into.champion}
    if key and not models:
        raise OptionError("--key needs a champion to read it. Give the truth a column `file`.")
    is_pile = template.is_dir() or forms[0].template.version > 1
    job = FormJob(Sorter(forms), models, {}, is_pile)
    with read_pile(job, list(dict.fromkeys(paths))) as pile:
        comparison = Comparison.of(truth, pair_up(truth, pile, key))
        require_partners(comparison)
        if options.force:
            comparison = replace(comparison, mismatched=comparison.swapped)
        lessons = [Lessons.of(comparison, into.alphabet, into.champion) for into in wanted]
        # A row that is wrong for one alphabet is so for the other.
        mismatched = {row: cause for own in lessons for row, cause in own.mismatched.items()}
        for own in lessons:
            own.mismatched = mismatched
        for warning in dict.fromkeys(_warnings(comparison, lessons)):
            notify(visible(f"warning: {truth_file.name}: {warning}"))
        _require_a_match(comparison, len({*comparison.mismatched, *mismatched}), options.force)
        documents = [own.documents() for own in lessons]
    if not any(documents):
        raise DataError("no field could be matched to its truth, so nothing was added")
    for into, folder, own, typed in zip(wanted, folders, lessons, documents, strict=True):
        _store(into, folder, typed, options.force)
        for cause, count in own.passed_over.items():
            print(f"  passed over {count:,} fields {cause}")


def _folder(into: Destination, name: str) -> Path:
    if Path(name).name != name or "\\" in name or is_stray(name) or is_overflow(name):
        raise OptionError(f"--source {name}: typed forms need a name that a folder can have")
    folder = into.folder / name
    if folder.exists() and not is_typed(folder):
        shown = into.project.shown(folder)
        raise DataError(f"{shown} is another source. Give these a name with `--source`.")
    return folder


def _warnings(comparison: Comparison, lessons: list[Lessons]) -> Iterator[str]:
    pairing = comparison.pairing
    yield from (f"{row.place} is left out, as {cause}" for row, cause in pairing.lone_rows)
    if pairing.lone_units:
        yield f"it has no row for {listed(map(str, pairing.lone_units))}"
    yield from comparison.warnings()
    for own in lessons:
        yield from own.warnings()


def _require_a_match(comparison: Comparison, mismatched: int, force: bool) -> None:
    """If most rows are another document's, those that seem right may only be too short to tell."""
    if 2 * mismatched > (rows := len(comparison.pairing.pairs)) and not force:
        raise DataError(
            f"{comparison.truth.path}: {mismatched:,} of its {rows:,} rows "
            "do not match their documents. Are the rows shifted? Nothing was added. If they are "
            "right, and the champion cannot read this writing at all, pass `--force`."
        )


def _store(into: Destination, folder: Path, documents: list[TypedDocument], force: bool) -> None:
    project, shown = into.project, into.project.shown(folder)
    if not documents:
        print(f"{layout.RAW / into.dataset}: nothing to add")
        return
    again = sum((folder / own.file_name).exists() for own in documents)
    try:
        for document in documents:
            document.save(folder)
    finally:
        settings = Settings.of(folder)
        settings = replace(settings, trusted=settings.trusted or force)
        if folder.exists():
            track(project, storage.store(project, folder, folder, settings, into.folder))
    learned, held_out = (
        [len(own.glyphs) for own in documents if own.glyphs],
        [len(own.held_out) for own in documents if own.held_out],
    )
    print(
        visible(
            f"Added to {shown}: {sum(learned):,} glyphs of {len(learned):,} documents, and "
            f"{sum(held_out):,} fields of {len(held_out):,} that are held out"
        )
    )
    if again:
        print(f"  {again:,} documents were there already, and are replaced")
