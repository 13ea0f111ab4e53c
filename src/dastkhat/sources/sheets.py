"""Taking in photos of filled sheets: their labelled cells become one source of class folders."""

import re
import tempfile
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

import numpy as np
from PIL import Image

from dastkhat.core.errors import DataError, notify
from dastkhat.core.progress import progress
from dastkhat.core.text import listed, printable, visible
from dastkhat.datasets.alphabets import resolve
from dastkhat.datasets.sources import Sample, content_digest
from dastkhat.forms.collect import CutJob, CutPage, LabelledCell
from dastkhat.forms.field import Field
from dastkhat.forms.form import Form
from dastkhat.forms.sorting import Sorter
from dastkhat.imaging.page import Page
from dastkhat.imaging.steps import look_at_cell
from dastkhat.labels.agreement import Agreement
from dastkhat.models.model import Model
from dastkhat.reasons.doubt import Doubt
from dastkhat.recognition.inputs import pictures
from dastkhat.recognition.workers import in_batches
from dastkhat.sources.adding import Destination, Options, add_sources

# A cell that the champion takes for a scribble this surely was most likely struck out.
_SCRIBBLE = 0.9
_STRUCK_OUT = Doubt("struck-out/cell")


def add_sheets(into: Destination, paths: Sequence[Path], template: Path, options: Options) -> None:
    """Each page is checked by itself, as one of another side would hide among many good ones."""
    form, alphabet, champion = Form.load(template), into.alphabet, into.champion
    job, errors, count = CutJob(Sorter([form]), _labelled(form, alphabet, template)), [], 0
    for path in paths:
        if not path.exists():
            raise DataError(f"{path}: no such file or folder")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, f"{_plain((paths[0] if len(paths) == 1 else template).stem)}-cells")
        for page in progress(in_batches(job, pictures(dict.fromkeys(paths)), 1), "pages", None):
            if page.error:
                notify(visible(f"warning: left out {page.source}: {page.error}"))
                continue
            page, agreement = _checked(page, alphabet, champion, options.force)
            errors += _report(page, agreement)
            count += _save(page, folder)
        if not count:
            raise DataError("no page gave a cell with writing in it, so nothing was added")
        if errors and not options.force:
            causes = "\n".join(errors)
            raise DataError(
                f"{causes}\nNothing was added. Leave those pages out, or pass `--force`."
            )
        for error in errors:
            notify(f"warning: {error}")
        if champion is None:
            notify("warning: there is no champion to check that the cells hold what they should")
        by_folder = replace(options, label_from="folder")
        add_sources(into, [folder], by_folder, is_temporary=True)


def _labelled(form: Form, alphabet: str, template: Path) -> list[Field]:
    rows = {name: row for page in form.pages for name, row in page.rows.items()}
    fields = [field for page in form.pages for field in page.fields]
    fields = [field for field in fields if field.label and alphabet in (field.type, "any")]
    if not fields:
        sort = "" if alphabet == "any" else f" of {alphabet}"
        raise DataError(f"{template}: no field{sort} has a `label`, so there is nothing to learn")
    for field in fields:
        if not rows[field.name].cells:
            raise DataError(f"{template}, line {field.line}: {field.name} has a label but no cells")
    return fields


def _checked(
    page: CutPage, alphabet: str, champion: Model | None, keeps_scribbles: bool
) -> tuple[CutPage, Agreement]:
    samples = {}
    for cell in page.cells:
        if cell.pixels is not None and (writing := look_at_cell(Page(cell.pixels)).writing):
            kind = resolve(cell.label, alphabet)
            samples[cell.place] = Sample(cell.place, kind, False, b"", writing.glyph)
    if champion and samples and not keeps_scribbles:
        probabilities = champion.probabilities(
            champion.extract([s.glyph for s in samples.values()])
        )
        struck = set(np.array(list(samples))[probabilities.sum(axis=1) < 1 - _SCRIBBLE].tolist())
        cells = [
            LabelledCell(c.place, c.label, None, _STRUCK_OUT) if c.place in struck else c
            for c in page.cells
        ]
        page = replace(page, cells=cells)
        samples = {place: sample for place, sample in samples.items() if place not in struck}
    return page, Agreement.measure(champion, list(samples.values()))


def _report(page: CutPage, agreement: Agreement) -> list[str]:
    """Say what the page gave, and return what speaks against it."""
    name, doubted = visible(page.source), defaultdict(list)
    for cell in page.cells:
        doubted[cell.doubt].append(cell.place)
    print(
        f"{name}: {len(doubted.pop(None, [])):,} cells, and {page.empty:,} empty ones", flush=True
    )
    for doubt, places in doubted.items():
        print(f"  passed over {listed(places)}: {doubt}", flush=True)
    if misread := {answer.sample.source for answer in agreement.answers if not answer.agrees}:
        places = [cell.place for cell in page.cells if cell.place in misread]
        print(f"  check {listed(places)}: the champion reads something else there", flush=True)
    if agreement.wrong_labels():
        return [f"{name}: {agreement.summary()}. Is it another side, or were rows skipped?"]
    for warning in agreement.warnings():
        notify(f"warning: {name}: {warning}")
    return []


def _save(page: CutPage, folder: Path) -> int:
    """Files are named by their content too, as pages in different folders may share a name."""
    stem, count = _plain(PurePosixPath(page.source).name), 0
    for cell in page.cells:
        if cell.pixels is not None:
            name = f"{stem}-{_plain(cell.place)}-{content_digest(cell.pixels).hex()[:8]}.png"
            (folder / cell.label).mkdir(parents=True, exist_ok=True)
            Image.fromarray(cell.pixels).save(folder / cell.label / name)
            count += 1
    return count


def _plain(name: str) -> str:
    return re.sub(r"[^\w-]", "_", printable(name))[-40:].lstrip("_") or "sheet"
