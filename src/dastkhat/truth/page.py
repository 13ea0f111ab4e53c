"""The page that shows an evaluation. It is one file, with no script, and needs no network.

It is put together by hand, as the light install has no library for templates or charts.
"""

import base64
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from typing import Any

import numpy as np

from dastkhat.truth.comparing import ComparedField
from dastkhat.truth.figures import figure_rows
from dastkhat.truth.thresholds import PROPOSED, advice, curve

# A browser is slow with more pictures. The untouched errors come first, and are all shown.
_MOST_UNSURE = 1000
_THRESHOLDS = sorted({0.0, *PROPOSED, *(1 - np.geomspace(1e-5, 0.5, 60)).tolist()})
# The chart's plot, in pixels: its left, top, width and height.
_LEFT, _TOP, _WIDTH, _HEIGHT = 64, 16, 520, 240
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1d2530; max-width: 1160px; margin: auto; padding: 0 16px 64px }
h2 { margin-top: 40px; border-bottom: 2px solid } p { max-width: 80ch } .scroll { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: 4px 12px 4px 0; text-align: left; border-bottom: 1px solid #e3e7ed }
img { max-width: 420px; max-height: 110px; display: block } svg { max-width: 100%; font-size: 13px }
td:nth-child(4) { min-width: 24ch } td:nth-child(6) { min-width: 14ch; overflow-wrap: anywhere }
.notice { background: #ffe08a; padding: 8px 14px }
"""  # noqa: E501


class _Html(str):
    """Text that is already escaped."""

    __slots__ = ()


def evaluation_page(found: dict[str, Any], fields: list[ComparedField]) -> str:
    return "\n".join(
        [
            '<!doctype html><html lang="en"><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<link rel="icon" href="data:,"><title>Evaluation</title><style>{_STYLE}</style>',
            "<h1>How your forms are read</h1>",
            *_summary(found),
            "<h2>Untouched against wrong</h2>",
            "<p>The line shows what one <code>min_confidence</code> for all fields would give.</p>",
            _chart(fields, found["total"]),
            f"<h2>For at most {100 * found['target_error']:g}% wrong among the untouched</h2>",
            _table(
                ("Form", "Field", "Proposal"),
                ((p["form"], p["field"], advice(p).replace("`", "")) for p in found["proposals"]),
            ),
            *_errors(found["errors"], [own for own in fields if not own.answer.is_right]),
            *_without_partners(found),
            "</html>\n",
        ]
    )


def _summary(found: dict[str, Any]) -> Iterator[str]:
    demo = ["DEMO: a model was trained on generated glyphs."] * found["demo"]
    for notice in (*demo, *found["warnings"]):
        yield f'<p class="notice">{escape(notice)}</p>'
    yield (
        "<p>Untouched means <code>ok</code> or <code>blank</code>: no person looks at it. In "
        f"brackets are the 95% intervals. The models are {escape(found['model'])}.</p>"
    )
    headings = "Field", "Count", "Right", "Untouched", "Wrong among the untouched"
    yield _table(headings, figure_rows(found))


def _errors(errors: list[dict[str, Any]], fields: list[ComparedField]) -> Iterator[str]:
    for title, is_untouched in (("Wrong and untouched", True), ("Wrong, and not passed", False)):
        own = [
            p for p in zip(errors, fields, strict=True) if p[1].answer.is_untouched == is_untouched
        ]
        yield f"<h2>{title}: {len(own):,}</h2>"
        if not is_untouched and len(own) > _MOST_UNSURE:
            yield f"<p>These are the first {len(own := own[:_MOST_UNSURE]):,}.</p>"
        if own:
            yield _table(
                ("On the paper", "Truth", "Read", "Status", "Field", "Document", "In the truth"),
                (_error_row(*pair) for pair in own),
            )


def _error_row(error: dict[str, Any], own: ComparedField) -> tuple[str, ...]:
    crop, picture = own.unit.document.crops().get(own.name), ""
    if crop:
        picture = (
            f'<img alt="" src="data:image/jpeg;base64,{base64.b64encode(crop.jpeg).decode()}">'
        )
    status = ": ".join(filter(None, (error["status"], error["reason"])))
    values = (error[key] or "(empty)" for key in ("truth", "value"))
    return _Html(picture), *values, status, error["field"], str(own.unit), error["place"]


def _without_partners(found: dict[str, Any]) -> Iterator[str]:
    if rows := found["unmatched_rows"]:
        yield "<h2>Rows with no document</h2>"
        yield _table(("In the truth", "Cause"), ((row["place"], row["cause"]) for row in rows))
    if documents := found["unmatched_documents"]:
        yield "<h2>Documents with no row</h2>"
        yield _table(
            ("Document", "Row of its table", "Error"),
            ((own["source"], str(own["row"] or ""), own["error"]) for own in documents),
        )


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def cell(text: str) -> str:
        return (
            f"<td>{text}</td>" if isinstance(text, _Html) else f"<td><bdi>{escape(text)}</bdi></td>"
        )

    lines = ["".join(f"<th>{heading}</th>" for heading in headings)]
    lines += ["".join(map(cell, row)) for row in rows]
    return '<div class="scroll"><table><tr>' + "</tr>\n<tr>".join(lines) + "</tr></table></div>"


def _chart(fields: list[ComparedField], total: dict[str, Any]) -> str:
    def shares(untouched: int, wrong: int) -> tuple[float, float]:
        return untouched / len(fields), wrong / max(1, untouched)

    points = {p.threshold: shares(*p[1:]) for p in curve(fields, _THRESHOLDS) if p.untouched}
    today = shares(total["untouched"], total["wrong_untouched"])
    worst = max(wrong for _, wrong in (*points.values(), today))
    top = next(end for end in (0.01, 0.02, 0.04, 0.1, 0.2, 0.4, 1) if end >= worst)

    def place(untouched: float, wrong: float) -> tuple[int, int]:
        return round(_LEFT + _WIDTH * untouched), round(_TOP + _HEIGHT * (1 - wrong / top))

    parts = []
    for step in np.linspace(0, 1, 5).tolist():
        x, y = place(step, step * top)
        parts += [
            f'<path d="M{x} {_TOP}v{_HEIGHT}M{_LEFT} {y}h{_WIDTH}" stroke="#e3e7ed"/>',
            _label(x, _TOP + _HEIGHT + 18, f"{step:.0%}", "middle"),
            _label(_LEFT - 6, y + 4, f"{100 * step * top:g}%", "end"),
        ]
    line = " ".join("{},{}".format(*place(*point)) for point in points.values())
    x, y = place(*today)
    parts += [
        f'<polyline points="{line}" fill="none" stroke="#1a5a9a" stroke-width="2"/>',
        f'<circle cx="{x}" cy="{y}" r="5" fill="#b3261e"/>',
        _label(x + 9, y - 7, "today", "start"),
        _label(_LEFT + _WIDTH // 2, _TOP + _HEIGHT + 40, "untouched, of all fields", "middle"),
        '<g transform="rotate(-90)">',
        _label(-_TOP - _HEIGHT // 2, 12, "wrong, of those", "middle"),
        "</g>",
    ]
    size = f'viewBox="0 0 {_WIDTH + 2 * _LEFT} {_HEIGHT + _LEFT}" width="{_WIDTH + 2 * _LEFT}"'
    return f'<svg role="img" aria-label="Untouched against wrong" {size}>{"".join(parts)}</svg>'


def _label(x: int, y: int, text: str, anchor: str) -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{text}</text>'
