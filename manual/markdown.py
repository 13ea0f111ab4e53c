"""Tables, and the way in which the manual writes numbers."""

from collections.abc import Iterable, Sequence


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [_line(headings), "|" + "---|" * len(headings)]
    for row in rows:
        assert len(row) == len(headings), row
        lines.append(_line(row))
    return "\n".join(lines)


def _line(cells: Sequence[object]) -> str:
    texts = [f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in cells]
    return "| " + " | ".join(text.replace("|", "\\|") for text in texts) + " |"


def percent(share: float, places: int = 1) -> str:
    """A rate that would round to nothing, or to everything, gets another place."""
    places += 0 < min(share, 1 - share) < 0.1 ** (places + 2) * 5
    return f"{100 * share:.{places}f}%"


def part(count: int, whole: int) -> str:
    if count in (0, whole):
        return f"{count:,}" + " (100%)" * (count > 0)
    return f"{count:,} ({percent(count / whole)})"


def span(values: Iterable[str | int]) -> str:
    """From the first to the last, which the caller has sorted."""
    first, *rest = values
    return f"{first} to {rest[-1]}" if rest and rest[-1] != first else str(first)


def code(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)
