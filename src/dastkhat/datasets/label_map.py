"""The label map: a CSV that gives image folders their characters, and selects among them."""

import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from dastkhat.core.errors import DataError
from dastkhat.core.text import PERSIAN_DIGITS, canonical, detect_encoding
from dastkhat.datasets.alphabets import Class, class_number, resolve

FILE_NAME = "labels.csv"
_CLASS_HEADINGS = {"class", "folder", "label", "name", "id", "number", "کلاس", "پوشه", "شماره"}
_TEXT_HEADINGS = {"character", "char", "text", "letter", "digit", "حرف", "نویسه", "رقم"}
_FORMULA_ERROR = re.compile(r"#(N/A|(REF|VALUE|NUM|NULL|DIV/0)!|NAME\?)")


def find_label_map(folder: Path) -> Path | None:
    """A data set's map, whatever the case of its name, so that every file system agrees."""
    found = [path for path in folder.glob("*") if path.name.lower() == FILE_NAME]
    return max(found, default=None)  # the lower-case one, if there are several


def _key(name: str) -> str:
    """`Class 07`, `7`, `۷` and a spreadsheet's `7.0` are one class."""
    if re.fullmatch(r"\d{1,9}(\.\d+)?(e\+?0?\d)?", text := canonical(name).lower()):
        return f"{float(text):.15g}"
    number = class_number(name)
    return canonical(name).casefold() if number is None else str(number)


@dataclass(frozen=True)
class LabelMap:
    classes: dict[str, Class]

    def get(self, folder: str) -> Class | None:
        return self.classes.get(_key(folder))

    @classmethod
    def read(cls, path: Path, alphabet: str) -> Self:
        classes: dict[str, Class] = {}
        for line, folder, text in _pairs(path):
            try:
                found = _class_of(text, alphabet)
                if classes.setdefault(_key(folder), found) != found:
                    raise DataError(f"the class {folder!r} already has another character")
            except DataError as error:
                raise DataError(f"{path}, line {line}: {error}") from None
        if not classes:
            raise DataError(f"{path}: the label map has no rows of class and character")
        return cls(classes)


def _class_of(text: str, alphabet: str) -> Class:
    if _FORMULA_ERROR.fullmatch(text):
        raise DataError(f"{text} is what a failed formula leaves")
    if "?" in text or "\ufffd" in text:
        raise DataError(f"{text!r} is a character lost in saving. Save the file as CSV UTF-8.")
    if alphabet == "any" and re.fullmatch("[0-9]", canonical(text)):
        text = PERSIAN_DIGITS[int(canonical(text))]
    found = resolve(text, alphabet)
    if alphabet == "letters" and not found.text:
        raise DataError(f"{text!r} is not a Persian letter. For others, use `alphabet: any`.")
    return found if found.text else Class(canonical(text), canonical(text))


def _rows(path: Path) -> list[tuple[int, list[str]]]:
    data = path.read_bytes()
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise DataError(f"{path}: a spreadsheet, not CSV. Save it as CSV UTF-8.")
    try:
        text = data.decode(detect_encoding(data)).rstrip("\x1a")
        delimiter = max(",;\t،؛|", key=text.count)
        reader = csv.reader(io.StringIO(text, None), delimiter=delimiter, skipinitialspace=True)
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except (UnicodeDecodeError, csv.Error) as error:
        raise DataError(f"{path}: not readable as CSV ({error})") from None
    for line, row in rows:
        # It would pass for a comment, and its class would be left out without a word.
        if row and _FORMULA_ERROR.fullmatch(row[0]):
            raise DataError(f"{path}, line {line}: {row[0]} is what a failed formula leaves")
    return [(line, row) for line, row in rows if any(row) and not row[0].startswith(("#", "sep="))]


def _pairs(path: Path) -> list[tuple[int, str, str]]:
    rows = _rows(path)
    filled = sorted({index for _, row in rows for index, cell in enumerate(row) if cell})
    columns = filled if len(filled) == 2 else None
    for position, (_, row) in enumerate(rows):
        headings = [canonical(cell).casefold() for cell in row]
        found = [
            next((index for index, heading in enumerate(headings) if heading in known), -1)
            for known in (_CLASS_HEADINGS, _TEXT_HEADINGS)
        ]
        if min(found) >= 0:
            columns, rows = found, rows[position + 1 :]
            break
    if columns is None:
        raise DataError(f"{path}: expected two columns, headed `class` and `character`")
    pairs = []
    for line, row in rows:
        if len(row) <= max(columns) or not all(row[index] for index in columns):
            raise DataError(f"{path}, line {line}: expected a class and its character, not {row}")
        pairs.append((line, row[columns[0]], row[columns[1]]))
    return pairs
