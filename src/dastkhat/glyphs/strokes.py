"""Glyphs given as pen strokes, on a 10 × 10 field with y pointing down.

A template is strokes parted by `|`. A stroke is `x,y` points that a smooth curve passes through;
a point given twice is a corner, and a lone point is a dot.
"""

from functools import cache

import numpy as np


@cache
def parse_strokes(template: str) -> list[np.ndarray]:
    return [
        np.array([point.split(",") for point in stroke.split()], float)
        for stroke in template.split("|")
    ]


def smooth(points: np.ndarray) -> np.ndarray:
    """A Catmull-Rom curve through the points."""
    ends = np.concatenate([points[:1], points, points[-1:], points[-1:]])
    before, start, end, after = (ends[shift : shift + len(points), None] for shift in range(4))
    t = np.linspace(0, 1, 6)[:, None]
    curve = start + t / 2 * (
        end
        - before
        + t * (2 * before - 5 * start + 4 * end - after + t * (3 * (start - end) + after - before))
    )
    return curve.reshape(-1, 2)
