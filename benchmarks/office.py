"""An office's piles, and photos that were spoiled in ways that happen on paper. The tests use
these too."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from benchmarks.tools import SHARED, Row, is_at_hand, production_model
from dastkhat import FieldReading, FormReader, FormReading, Recognizer
from dastkhat.core.files import read_csv

Models = dict[str, Recognizer]
OFFICE, ENROLMENT = SHARED / "office", SHARED / "forms" / "enrolment"
_NO_FIELDS = ("source", "file", "form", "pages", "row")


class Compared(NamedTuple):
    """For a truth of `?` only `unsure` is right, and an empty one means that the field is empty."""

    source: str
    name: str
    field: FieldReading
    truth: str

    @property
    def is_untouched(self) -> bool:
        return self.field.status in ("ok", "blank")


def counted(pairs: Sequence[Compared]) -> Row:
    right = [
        pair.field.status == "unsure" if pair.truth == "?" else pair.field.value == pair.truth
        for pair in pairs
    ]
    untouched = [pair.is_untouched for pair in pairs]
    wrong = sum(u and not r for u, r in zip(untouched, right, strict=True))
    counts = {"right": sum(right), "untouched": sum(untouched), "wrong_untouched": wrong}
    return {"count": len(pairs), **counts}


def compared(records: Sequence[FormReading], truth_file: Path) -> Iterator[Compared]:
    """A document that was not found has an `error` in every field."""
    by_source = {Path(record.source).name: record.fields for record in records}
    for row in read_csv(truth_file):
        source = row.get("source") or row["file"]
        fields = by_source.get(source, {})
        if "row" in row and fields:
            (table,) = fields.values()
            source, fields = f"{source} row {row['row']}", table.rows[int(row["row"]) - 1]
        truths = {row["field"]: row["truth"]} if "field" in row else row
        for name, truth in truths.items():
            if name in fields or (truth and name not in _NO_FIELDS):
                yield Compared(source, name, fields.get(name, FieldReading(status="error")), truth)


def read_pile(name: str, models: Models) -> tuple[list[FormReading], list[Compared]]:
    records = FormReader.load(OFFICE / "forms", **models).read(OFFICE / f"{name}.pdf")
    return records, list(compared(records, OFFICE / f"{name}.csv"))


def read_photos(template: Path, photos: Path, truth: Path, models: Models) -> list[Compared]:
    files = dict.fromkeys(photos / (row.get("source") or row["file"]) for row in read_csv(truth))
    return list(compared(FormReader.load(template, **models).read(list(files)), truth))


def read_spoiled(models: Models) -> list[Compared]:
    folder = SHARED / "spoiled"
    return read_photos(ENROLMENT / "form.yaml", folder, folder / "truth.csv", models)


def read_plain(folder: Path, models: Models) -> list[Compared]:
    photos = folder / "photos" if (folder / "photos").exists() else folder
    return read_photos(folder / "form.yaml", photos, folder / "truth.csv", models)


def with_values(pairs: Sequence[Compared]) -> list[Compared]:
    return [pair for pair in pairs if pair.truth not in ("", "?")]


def piles() -> list[Row]:
    if not is_at_hand(OFFICE):
        return []
    models = {kind: Recognizer.load(production_model(kind)) for kind in ("digits", "letters")}
    found = {
        "enrolment photos": read_plain(ENROLMENT, models),
        "survey photos": read_plain(SHARED / "forms" / "survey", models),
        "spoiled photos": read_spoiled(models),
    }
    for name in ("mixed", "slips"):
        pairs = read_pile(name, models)[1]
        found[f"{name}, with a value"] = with_values(pairs)
        found[f"{name}, with none"] = [pair for pair in pairs if pair.truth in ("", "?")]
    pairs = read_pile("grades", models)[1]
    for column in ("student_id", "grade"):
        found[f"grades, {column}"] = [pair for pair in pairs if pair.name == column]
    return [{"sample": name, **counted(pairs)} for name, pairs in found.items()]
