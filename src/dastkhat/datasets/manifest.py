"""The manifest: a CSV that gives each picture its label."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Self

from dastkhat.core.errors import DataError
from dastkhat.core.text import canonical, printable
from dastkhat.datasets import spreadsheet
from dastkhat.datasets.alphabets import Class, is_plain_class
from dastkhat.datasets.label_map import TEXT_HEADINGS, classes_by_key
from dastkhat.datasets.spreadsheet import CsvRow
from dastkhat.files.names import has_picture_name

_FILE_HEADINGS = {
    "file", "filename", "filepath", "path", "image", "imagename", "imagepath", "img", "picture",
    "source", "فایل", "نامفایل", "مسیر", "تصویر", "عکس",
}  # fmt: skip
_LABEL_HEADINGS = {"label", "برچسب"}
_CLASS_HEADINGS = {"class", "target", "کلاس"}


def _file_key(name: str) -> str:
    """One spelling of a path, whichever system wrote it."""
    parts = canonical(printable(name)).casefold().replace("\\", "/").split("/")
    return "/".join(part for part in parts if part not in ("", "."))


@dataclass(frozen=True)
class Manifest:
    """`classes` is keyed by the files' paths as the rows give them."""

    classes: dict[str, Class]

    @classmethod
    def read(cls, path: Path, alphabet: str) -> Self | None:
        """None if the CSV names no files, as a label map does not."""
        rows = spreadsheet.read_rows(path)
        layout = _by_headings(path, rows) or _by_content(path, rows)
        if layout is None:
            return None
        found = spreadsheet.pairs(path, *layout, "a file and its label")
        classes = classes_by_key(path, found, alphabet, _file_key)
        for line, _, text in found if alphabet == "digits" else ():
            if not is_plain_class(text, alphabet):  # a remark such as `not 3`
                raise DataError(f"{path}, line {line}: {text!r} is not just a digit")
        return cls(classes)

    @cached_property
    def _keys_by_name(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for key in self.classes:
            found[key.rpartition("/")[2]].append(key)
        return found

    def row_for(self, picture: PurePosixPath) -> str | None:
        """The key of the row that spells out most of the picture's path. A row may start above
        the source or inside it, and may leave out the extension."""
        for path in (picture, picture.with_suffix("")):
            parts = _file_key(str(path)).split("/")
            matches = defaultdict(list)
            for key in self._keys_by_name.get(parts[-1], []):
                row = key.split("/")
                shared = _shared_ending(parts, row)
                # The source's own name need not agree: it may have been renamed or packed.
                if shared == len(row) or shared >= len(parts) - 1:
                    matches[shared, shared == len(row)].append(key)
            if matches:
                best = matches[max(matches)]
                if len(best) > 1:
                    raise DataError(f"the rows {best[0]!r} and {best[1]!r} could both mean it")
                return best[0]
        return None


def _shared_ending(first: list[str], second: list[str]) -> int:
    count = 0
    while count < min(len(first), len(second)) and first[-1 - count] == second[-1 - count]:
        count += 1
    return count


def _by_headings(path: Path, rows: list[CsvRow]) -> tuple[list[CsvRow], tuple[int, int]] | None:
    for position, row in enumerate(rows):
        files = spreadsheet.columns_headed(row, _FILE_HEADINGS)
        for headings in (_LABEL_HEADINGS, TEXT_HEADINGS, _CLASS_HEADINGS):
            if files and (labels := spreadsheet.columns_headed(row, headings)):
                if len(labels) > 1:
                    raise DataError(f"{path}, line {row.line}: two columns could be the label")
                below = rows[position + 1 :]
                named = [column for column in files if column in _picture_columns(below)]
                return below, ((named or files)[0], labels[0])
    return None


def _by_content(path: Path, rows: list[CsvRow]) -> tuple[list[CsvRow], tuple[int, int]] | None:
    """Without known headings there must be two columns, one of them of pictures' names."""
    files = _picture_columns(rows)
    if not files:
        return None
    first = next(index for index, row in enumerate(rows) if _picture_columns([row]))
    others = [column for column in spreadsheet.filled_columns(rows[first:]) if column != files[0]]
    if len(others) != 1:
        raise DataError(f"{path}: expected two columns, headed `file` and `label`")
    return rows[first:], (files[0], others[0])


def _picture_columns(rows: list[CsvRow]) -> list[int]:
    return sorted(
        {index for row in rows for index, cell in enumerate(row.cells) if has_picture_name(cell)}
    )
