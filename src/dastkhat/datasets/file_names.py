"""Labels in file names: `7.jpg`, `0_1007.bmp`, `id_2501_label_0.png`."""

import re
from collections.abc import Callable, Sequence
from pathlib import PurePosixPath

from dastkhat.core.errors import DataError
from dastkhat.core.text import canonical, printable

# Not a position: the part that follows a word such as `label`, wherever that stands.
AFTER_KEYWORD = 0
# Not `digit`: `digit_3_7` may be the third picture of a seven.
_KEYWORDS = {"label", "lbl", "class", "برچسب", "کلاس"}
# A few stray files must not rule a part out, or another would be taken in its place.
_MOST_FILES = 0.8


def text_parts(name: str) -> list[str]:
    """The runs of digits and of letters, less the ` (2)` of a copy."""
    return re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=.) ?\(\d+\)$", "", canonical(name)))


def name_parts(path: PurePosixPath) -> list[str]:
    return text_parts(printable(path.stem))


def part_at(path: PurePosixPath, position: int) -> str | None:
    """`position` counts from 1, or from -1 at the end."""
    parts = name_parts(path)
    if position == AFTER_KEYWORD:
        marked = [at for at, word in enumerate(parts[:-1], 1) if word.lower() in _KEYWORDS]
        return parts[marked[-1]] if marked else None
    if abs(position) > len(parts):
        return None
    return parts[position - 1 if position > 0 else position]


def label_positions(paths: Sequence[PurePosixPath], is_class: Callable[[str], bool]) -> list[int]:
    """The positions at which most of the names have a class. Of those that come to the same for
    every name, only the first is given."""
    longest = max((len(name_parts(path)) for path in paths), default=0)
    found: dict[tuple[str | None, ...], int] = {}
    for position in (AFTER_KEYWORD, *range(1, longest + 1), *range(-1, -longest - 1, -1)):
        parts = tuple(part_at(path, position) for path in paths)
        classes = {part for part in set(parts) if part and is_class(part)}
        if classes and sum(part in classes for part in parts) >= _MOST_FILES * len(paths):
            found.setdefault(parts, position)
    return list(found.values())


def choose_position(paths: Sequence[PurePosixPath], is_class: Callable[[str], bool]) -> int:
    """The one position that can hold the label."""
    positions = label_positions(paths, is_class)
    if len(positions) == 1 or AFTER_KEYWORD in positions:
        return positions[0]
    example = max(paths, key=lambda path: len(name_parts(path)))
    if not positions:
        raise DataError(
            f"no part of names such as {printable(example.name)} is a class in all of them. Give "
            "a CSV of file and label with --labels."
        )
    options = " or ".join(
        f"`--label-from name:{position}` for the {part_at(example, position)}"
        for position in positions
    )
    raise DataError(
        f"more than one part of names such as {printable(example.name)} could be the label. "
        f"Pass {options}."
    )
