"""A confusion matrix as an SVG, in which the browser draws the Persian characters."""

import math
from html import escape
from pathlib import Path

from dastkhat.core.files import read_csv

_CELL, _MARGIN = 30, 56


def confusion_svg(path: Path) -> str:
    """From the file of counts that `write_plots` wrote. Rows are the truth; errors are red."""
    rows = read_csv(path)
    size = math.isqrt(len(rows))
    side = _MARGIN + size * _CELL
    worst = max(1, *(int(row["count"]) for index, row in enumerate(rows) if index % (size + 1)))
    shapes = [_text(_MARGIN / 2, _MARGIN / 2, "demo" * (rows[0]["demo"] == "true"), 12)]
    rules = (
        f"M{_MARGIN} {at}H{side}M{at} {_MARGIN}V{side}" for at in range(_MARGIN, side + 1, _CELL)
    )
    shapes.append(f'<path d="{"".join(rules)}" stroke="#e3e7ed"/>')
    for index, row in enumerate(rows):
        actual, predicted = divmod(index, size)
        x, y, count = _MARGIN + predicted * _CELL, _MARGIN + actual * _CELL, int(row["count"])
        if actual == predicted:
            label_size = 16 if len(row["actual"]) < 3 else 11
            shapes.append(_text(x + _CELL / 2, _MARGIN - 16, row["actual"], label_size))
            shapes.append(_text(_MARGIN - 22, y + _CELL / 2, row["actual"], label_size))
        if count:
            fill = "#dbe7f3" if actual == predicted else f"hsl(8,80%,{93 - 33 * count // worst}%)"
            title = escape(f"true {row['actual']}, read as {row['predicted']}: {count}")
            shapes.append(
                f'<rect x="{x}" y="{y}" width="{_CELL - 1}" height="{_CELL - 1}" '
                f'fill="{fill}"><title>{title}</title></rect>'
            )
            shapes.append(_text(x + _CELL / 2, y + _CELL / 2, str(count), 10.5))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {side} {side}" width="{side}" '
        f'font-family="sans-serif" text-anchor="middle" dominant-baseline="central">'
        f"{''.join(shapes)}</svg>"
    )


def _text(x: float, y: float, text: str, size: float) -> str:
    return (
        f'<text x="{x:g}" y="{y:g}" font-size="{size}" pointer-events="none">{escape(text)}</text>'
    )
