"""Reading the files in which figures are recorded."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Self

from dastkhat.core.errors import DataError
from dastkhat.core.files import read_csv
from manual.markdown import part, percent

Row = dict[str, Any]
COUNT_HEADINGS = ("Count", "Right", "Untouched", "Wrong among the untouched")
SHARE_HEADINGS = COUNT_HEADINGS[1:]


class Rows(list[Row]):
    def where(self, **wanted: Any) -> "Rows":
        return Rows(row for row in self if all(row[key] == wanted[key] for key in wanted))

    def one(self, **wanted: Any) -> Row:
        if len(found := self.where(**wanted)) != 1:
            raise DataError(f"{len(found)} recorded rows have {wanted}, and the manual needs one")
        return found[0]

    def distinct(self, column: str) -> list[Any]:
        return list(dict.fromkeys(row[column] for row in self))

    def total(self, column: str) -> int:
        return sum(row[column] for row in self)


@dataclass(frozen=True)
class Recorded:
    """`root` holds the folders `reports` and `studies`."""

    root: Path

    def report(self, name: str) -> Rows:
        return self._read(f"reports/{name}.csv")

    def benchmark(self, name: str) -> Rows:
        return self._read(f"reports/benchmarks/{name}.csv")

    def study(self, name: str) -> Rows:
        return self._read(f"studies/results/{name}.csv")

    def _read(self, name: str) -> Rows:
        rows = Rows({k: _parsed(v) for k, v in row.items()} for row in read_csv(self.root / name))
        if any(row.get("demo") == "true" for row in rows):
            raise DataError(f"{name} holds demo figures. Restore it with git, or use real data.")
        return rows


def _parsed(text: str) -> Any:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text


class Counts(NamedTuple):
    size: int
    right: int
    untouched: int
    wrong_untouched: int

    @classmethod
    def of(cls, row: Row) -> Self:
        return cls(row["count"], row["right"], row["untouched"], row["wrong_untouched"])

    def cells(self) -> list[Any]:
        """Under the `COUNT_HEADINGS`."""
        untouched = part(self.untouched, self.size)
        return [self.size, self.right, untouched, part(self.wrong_untouched, self.untouched)]


def shares(right: float, unsure: float, wrong_when_sure: float) -> list[str]:
    """Under the `SHARE_HEADINGS`."""
    return [percent(right), percent(1 - unsure), percent(wrong_when_sure)]
