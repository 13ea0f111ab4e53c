"""Teaching from typed forms, and starting with no Hoda, by the commands that a user would run.

The forms and sheets are composed, and photographed by simulation. Their glyphs are real.
"""

import json
import subprocess
import tempfile
import zipfile
from collections.abc import Callable, Sequence
from pathlib import Path

import cv2
import numpy as np

from benchmarks.desk import filled, labels_written, photographed, write_order_form
from benchmarks.pictures import Random
from benchmarks.style import (
    LATER,
    TAUGHT,
    copied,
    create_like_this_project,
    label_in_name,
    retrained,
)
from benchmarks.tools import DASTKHAT, Row, is_at_hand
from benchmarks.writer import TEXTS, Hand, hand, random_digits
from dastkhat import Recognizer
from dastkhat.core.files import write_csv
from dastkhat.glyphs.geometry import crop, scale_to
from dastkhat.project.create import create_project
from dastkhat.truth.figures import figures

_TYPED, _LATER_FORMS, _MISTYPED, SWAPPED = 40, 100, 0.03, (7, 23)
_COUNTS = ("count", "right", "untouched", "wrong_untouched")
# MADBase has 100 digits of each writer, one writer after another.
_OF_A_WRITER, _SHEETS = 100, (1, 3, 6, 12)
_GLYPH_SIDE = 45

Values = Callable[[Random], Row]


def arabic_hand(archive: Path, names: Sequence[str] | None = None) -> Hand:
    with zipfile.ZipFile(archive) as files:
        names = names or files.namelist()
        pictures = [cv2.imdecode(np.frombuffer(files.read(n), np.uint8), 0) for n in names]
    digits = [str(Path(name).parent) if "/" in name else label_in_name(name) for name in names]
    return hand([scale_to(crop(pixels), _GLYPH_SIDE) for pixels in pictures], digits)


def one_number(random: Random) -> Row:
    """Forty of these use each of the 300 glyphs about once."""
    return {"number": random_digits(random, 8)}


def three_fields(random: Random) -> Row:
    """Forty of these repeat each glyph, which makes cross-fitting too hopeful."""
    return {
        "postcode": random_digits(random, 10),
        "date": TEXTS["date"](random),
        "amount": str(random.integers(100, 10**5)),
    }


def write_pile(
    folder: Path, template: Path, writer: Hand, values: Values, count: int, seed: int
) -> list[Row]:
    """Photos of the form, and their truth."""
    random, rows = np.random.default_rng(seed), []
    folder.mkdir()
    for number in range(1, count + 1):
        answers = dict(row := values(random))
        if "date" in row:
            answers["date"] = "{} /{:2}/{:2}".format(*row["date"].split("/"))
        page = filled(template, answers, random, _pen_of(writer))
        (folder / f"{number}.jpg").write_bytes(photographed(page, random))
        rows.append({"file": f"{number}.jpg", **row})
    return rows


def with_slips(rows: list[Row], random: Random) -> list[Row]:
    """Some values have their last digit wrong, and two rows have each other's file."""
    typed = [dict(row) for row in rows]
    values = [(row, name) for row in typed for name in row if name != "file"]
    for at in random.choice(len(values), round(_MISTYPED * len(values)), replace=False):
        row, name = values[at]
        row[name] = row[name][:-1] + str((int(row[name][-1]) + random.integers(1, 10)) % 10)
    first, second = (typed[at] for at in SWAPPED)
    first["file"], second["file"] = second["file"], first["file"]
    return typed


def write_digits_form(folder: Path) -> Path:
    """The order form, whose comb for a name takes a number."""
    text = (template := write_order_form(folder)).read_text("utf-8")
    template.write_text(text.replace("name: {type: letters", "number: {type: digits"), "utf-8")
    return template


def from_typed_forms() -> list[Row]:
    if not is_at_hand(LATER):
        return []
    designs = one_number, three_fields
    return [{"form": own.__name__, **row} for own in designs for row in taught_by(own)]


def taught_by(values: Values) -> list[Row]:
    """The figures are those of the champion, on the later forms."""
    with tempfile.TemporaryDirectory() as folder:
        scratch, hoda = Path(folder), Path(folder, "hoda")
        template, pile, later = write_digits_form(scratch), scratch / "typed", scratch / "later"
        truth = write_pile(pile, template, arabic_hand(TAUGHT), values, _TYPED, 0)
        later_truth = write_pile(later, template, arabic_hand(LATER), values, _LATER_FORMS, 1)
        write_csv(scratch / "later.csv", later_truth)

        def evaluated(project: Path) -> Row:
            command: list[str | Path] = [
                "form",
                "evaluate",
                template,
                later,
                "--truth",
                scratch / "later.csv",
            ]
            total = json.loads(_run([*command, "--format=json"], project).stdout)["total"]
            return {key: total[key] for key in _COUNTS}

        create_like_this_project(hoda)
        rows = [{"truth": "none", "decision": retrained(hoda).decision, **evaluated(hoda)}]
        slipped = with_slips(truth, np.random.default_rng(0))
        for name, typed in (("right", truth), ("with slips", slipped)):
            project = copied(hoda, name)
            write_csv(path := scratch / "typed.csv", typed)
            said = _run(["data", "add", pile, "--form", template, "--truth", path], project).stderr
            named = {
                "named_as_mistyped": said.count("may be mistyped"),
                "named_as_mismatched": said.count("does not match"),
                "swapped_rows_named": sum(
                    f"line {at + 2} does not match" in said for at in SWAPPED
                ),
            }
            decision = retrained(project).decision
            rows.append({"truth": name, "decision": decision, **evaluated(project), **named})
    return rows


def from_sheets_alone() -> list[Row]:
    """Each sheet is one writer's. The figures are on the cells of other writers' sheets."""
    if not is_at_hand(LATER):
        return []
    with tempfile.TemporaryDirectory() as folder:
        scratch, rows = Path(folder), []
        _run(["form", "sheet", "digits"], scratch)
        photos = _write_sheets(template := scratch / "digits-sheet.yaml")

        def with_sheets(name: str, sheets: list[Path]) -> Path:
            create_project(project := scratch / name)
            _run(["data", "add", "digits", *sheets, "--form", template], project)
            return project

        cells = with_sheets("test", photos[max(_SHEETS) :]) / "data/raw/digits/digits-sheet-cells"
        for count in _SHEETS:
            decision, model, tested = retrained(with_sheets(str(count), photos[:count]))
            (own,) = tested["cross_fit_sources"].values()
            pairs = [
                (record.text == Path(record.source).parent.name, record.status == "ok")
                for record in Recognizer.load(model).predict(cells)
            ]
            found = figures(*zip(*pairs, strict=True))
            rows.append(
                {
                    "sheets": count,
                    "decision": decision,
                    "cross_fit_accuracy": own["accuracy"],
                    "promised_at_most": own["vouched_error"],
                    **{key: found[key] for key in _COUNTS},
                }
            )
    return rows


def _write_sheets(template: Path) -> list[Path]:
    with zipfile.ZipFile(LATER) as later:
        names, random, photos = later.namelist(), np.random.default_rng(0), []
    answers = {name: text[: _OF_A_WRITER // 10] for name, text in labels_written(template).items()}
    for start in range(0, len(names), _OF_A_WRITER):
        writer = arabic_hand(LATER, names[start : start + _OF_A_WRITER])
        page = filled(template, answers, random, _pen_of(writer))
        photos.append(template.with_name(f"{start}.jpg"))
        photos[-1].write_bytes(photographed(page, random))
    return photos


def _pen_of(writer: Hand) -> Callable[[str, Random], np.ndarray]:
    return lambda digit, _: next(writer[str(int(digit))])


def _run(arguments: Sequence[str | Path], folder: Path) -> subprocess.CompletedProcess[str]:
    command = [*DASTKHAT, *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(f"{command} failed:\n{done.stderr}")
    return done
