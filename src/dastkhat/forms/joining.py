"""Joining a pile's pages into documents, by their order, sheets and repeated numbers."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from dastkhat.forms.form import Form
from dastkhat.forms.results import PageResult
from dastkhat.forms.rules import disagreements

# So many pages are held back, as a later one may show how the earlier ones belong together.
_HELD = 50
# The costs of a document: for each page that it lacks, for each repeated number that differs, for
# ending on the front of a sheet whose back is printed, and for pages that are out of order.
_MISSING, _DIFFERS, _PARTED_SHEET, _OUT_OF_ORDER = 10_000, 1000, 100, 1


class Joined(NamedTuple):
    """The `pages` of one document as they came, or one that is an error. Unless it `is_sure`, one
    of them may be a neighbour's."""

    pages: list[PageResult]
    is_sure: bool = True


class _Side(NamedTuple):
    """`number` counts the pages of its file from 0, the empty ones too."""

    page: PageResult
    number: int

    def shares_sheet(self, after: "_Side") -> bool:
        return self.number % 2 == 0 and after.number == self.number + 1


@dataclass
class _Run:
    """Pages of one form that follow each other in one file."""

    form: Form
    sides: list[_Side] = field(default_factory=list)
    is_duplex: bool = False
    follows_doubt: bool = False

    def documents(self, *, has_ended: bool) -> Iterator[Joined]:
        """Those that no later page could change."""
        while self.sides and (has_ended or len(self.sides) > _HELD + len(self.form.pages)):
            (cost, count), *others = sorted(self._first_documents(has_ended))
            is_sure = not others or others[0][0] > cost + _OUT_OF_ORDER
            pages, self.sides = [side.page for side in self.sides[:count]], self.sides[count:]
            yield Joined(pages, is_sure and not self.follows_doubt)
            self.follows_doubt = not is_sure

    def _first_documents(self, has_ended: bool) -> list[tuple[int, int]]:
        """For each number of pages that the first document may have: the least cost of the whole
        run, and that number."""
        least, options = [0] * (len(self.sides) + 1), list[tuple[int, int]]()
        for start in reversed(range(len(self.sides))):
            ends = range(start + 1, min(len(self.sides), start + len(self.form.pages)) + 1)
            options = [
                (self._cost(start, end, has_ended) + least[end], end - start)
                for end in ends
                if self._can_join(start, end)
            ]
            least[start] = min(options)[0]
        return options

    def _can_join(self, start: int, end: int) -> bool:
        """An empty page between two is the back of a sheet that is printed on one side. Then no
        page of theirs shares a sheet with a stranger."""
        sides = self.sides[start:end]
        steps = {after.number - side.number for side, after in pairwise(sides)}
        if len({side.page.page for side in sides}) < len(sides) or max(steps, default=1) > 2:
            return False
        return 2 not in steps or not (self._parts_sheet(start) or self._parts_sheet(end))

    def _parts_sheet(self, at: int) -> bool:
        return 0 < at < len(self.sides) and self.sides[at - 1].shares_sheet(self.sides[at])

    def _cost(self, start: int, end: int, has_ended: bool) -> int:
        pages = [side.page for side in self.sides[start:end]]
        order, may_go_on = [page.page for page in pages], end == len(self.sides) and not has_ended
        fields = {name: result for page in pages for name, result in page.fields.items()}
        return (
            _MISSING * (len(self.form.pages) - len(pages)) * (not may_go_on)
            + _DIFFERS * disagreements(self.form, fields)
            + _PARTED_SHEET * (self.is_duplex and self._parts_sheet(end))
            + _OUT_OF_ORDER * (order != sorted(order))
        )


def joined_pages(
    forms: list[Form], pages: Iterable[PageResult], on_empty: Callable[[str], None]
) -> Iterator[Joined]:
    """In order. `on_empty` is given the source of each empty page."""
    run, file, number, has_empty = None, None, 0, False
    for page in pages:
        is_new = page.file != file
        file, number, has_empty = page.file, 0 if is_new else number + 1, has_empty and not is_new
        form = None if page.form is None else forms[page.form]
        if run and (is_new or not (page.is_empty or form is run.form)):
            yield from run.documents(has_ended=True)
            run = None
        if page.is_empty:
            has_empty = True
            on_empty(page.source)
        elif form is None or len(form.pages) == 1:
            yield Joined([page])
        else:
            run = run or _Run(form)
            run.sides.append(_Side(page, number))
        if run:
            # Only a scanner that takes both sides of each sheet gives empty pages.
            run.is_duplex = has_empty
            yield from run.documents(has_ended=False)
    if run:
        yield from run.documents(has_ended=True)
