"""The label map: a CSV that gives image folders their characters, and selects among them."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from dastkhat.core.errors import DataError
from dastkhat.core.text import PERSIAN_DIGITS, canonical
from dastkhat.datasets import spreadsheet
from dastkhat.datasets.alphabets import Class, class_number, resolve
from dastkhat.datasets.spreadsheet import Pair

FILE_NAME = "labels.csv"
TEXT_HEADINGS = {"character", "char", "text", "letter", "digit", "حرف", "نویسه", "رقم"}
_CLASS_HEADINGS = {"class", "folder", "label", "name", "id", "number", "کلاس", "پوشه", "شماره"}
_NUMBER = re.compile(r"\d{1,9}(\.\d+)?(e\+?0?\d)?")
_NO_VALUE = {"nan", "null", "none", "n/a", "<na>"}


def find_label_map(folder: Path) -> Path | None:
    """A whole data set's map, whatever the case of its name, so that every file system agrees."""
    found = [path for path in folder.glob("*") if path.name.lower() == FILE_NAME]
    return max(found, default=None)  # the lower-case one, if there are several


def class_key(name: str) -> str:
    """`Class 07`, `7`, `۷` and a spreadsheet's `7.0` are one class."""
    if _NUMBER.fullmatch(text := canonical(name).lower()):
        return f"{float(text):.15g}"
    number = class_number(name)
    return canonical(name).casefold() if number is None else str(number)


@dataclass(frozen=True)
class LabelMap:
    """`classes` is keyed by `class_key`."""

    classes: dict[str, Class]

    @classmethod
    def read(cls, path: Path, alphabet: str) -> Self:
        rows = spreadsheet.read_rows(path)
        columns = spreadsheet.filled_columns(rows)
        for position, row in enumerate(rows):
            keys = spreadsheet.columns_headed(row, _CLASS_HEADINGS)
            # In `folder,label` the second heading is the character's.
            texts = spreadsheet.columns_headed(row, TEXT_HEADINGS) or keys[1:]
            if keys and texts and (texts[0] not in keys or len(columns) == 2):
                columns, rows = [keys[0], texts[0]], rows[position + 1 :]
                break
        if len(columns) != 2:
            raise DataError(
                f"{path}: expected two columns, headed `class` and `character`, or `file` and "
                "`label`"
            )
        found = spreadsheet.pairs(path, rows, (columns[0], columns[1]), "a class and its character")
        return cls(classes_by_key(path, found, alphabet, class_key))


def classes_by_key(
    path: Path, rows: Iterable[Pair], alphabet: str, key_of: Callable[[str], str]
) -> dict[str, Class]:
    classes: dict[str, Class] = {}
    for line, key, text in rows:
        try:
            found = _class_of(text, alphabet)
            if classes.setdefault(key_of(key), found) != found:
                raise DataError(f"{key!r} already has another character")
        except DataError as error:
            raise DataError(f"{path}, line {line}: {error}") from None
    if not classes:
        raise DataError(f"{path}: it has no rows under its headings")
    return classes


def _class_of(text: str, alphabet: str) -> Class:
    if spreadsheet.FORMULA_ERROR.fullmatch(text):
        raise DataError(f"{text} is what a failed formula leaves")
    if text.lower() in _NO_VALUE:
        raise DataError(f"{text} is what an empty cell leaves. Give the label, or delete the row.")
    if "?" in text or "\ufffd" in text:
        raise DataError(f"{text!r} is a character lost in saving. Save the file as CSV UTF-8.")
    if alphabet != "any" and re.fullmatch(r"-\d+|\d+[.e][\d.e+]+", canonical(text).lower()):
        if not _NUMBER.fullmatch(canonical(text).lower()) or not class_key(text).isdecimal():
            raise DataError(f"{text!r} is no label of the {alphabet}")
        text = class_key(text)  # a spreadsheet's 7.0
    if alphabet == "any" and re.fullmatch("[0-9]", canonical(text)):
        text = PERSIAN_DIGITS[int(canonical(text))]
    found = resolve(text, alphabet)
    if alphabet == "letters" and not found.text:
        raise DataError(f"{text!r} is not a Persian letter. For others, use `alphabet: any`.")
    return found if found.text else Class(canonical(text), canonical(text))
