"""Tracing the long lines that run along a row, however they are tilted and bent."""

import cv2
import numpy as np

from dastkhat.imaging.lines import Line, band, kernel, line_between, ridges

# Rows are read up to 15 degrees; the search goes a little further.
TILTS = np.tan(np.radians(sorted(np.arange(-20, 20.1, 0.5), key=abs)))
# This many pixels of ink are enough to vote on the tilt.
_VOTERS = 4000
# A path may move by one row from each strip to the next. So many pixels to a strip lets it
# follow a bend of 9 degrees, and the cost keeps it level where there is nothing to follow.
_STRIP, _STEP_COST = 6, 0.15
# A polynomial of this degree follows bent paper, but not handwriting.
_BENDS = 6
# A rail spans this share of the ink, and runs bare, with paper on both sides, along this share
# of its length. The rest is the gaps between boxes and the strokes that touch it.
_LEAST_SPAN, _LEAST_BARE = 0.5, 0.5
# It is at least this many of its own radii long, and mostly keeps within this many pixels of its
# path, or this share of its radius.
_LEAST_RADII, _WOBBLE, _WOBBLE_BY_RADIUS = 28, 1.2, 0.3
# Where it has fallen to this share of its usual strength, a rail is absent.
_ABSENT = 0.35
_MOST_RAILS, _MOST_MISSES = 12, 3


def print_tilt(ridge: np.ndarray, faintest: float) -> float:
    """The slope at which thin ink piles up most sharply into rows."""
    points = cv2.findNonZero((ridge > faintest).view(np.uint8))
    if points is None:
        return 0.0
    x, y = points.reshape(-1, 2)[:: 1 + len(points) // _VOTERS].T
    weights = np.sqrt(ridge[y, x])
    sharpness = []
    for slope in TILTS:
        rows = (y - slope * x) / np.hypot(1, slope)
        piles = np.bincount((rows - rows.min()).astype(np.intp), weights)
        sharpness.append(np.square(np.convolve(piles, (1, 2, 1))).sum())
    return float(TILTS[np.argmax(sharpness)])


def find_rails(strength: np.ndarray, faintest: float, thickest: int) -> list[Line]:
    """From the top down, in a picture that is about level."""
    ridge = ridges(strength, thickest)
    height, width = ridge.shape
    if width < (_BENDS + 1) * _STRIP:
        return []
    strips = cv2.resize(ridge, (width // _STRIP, height), interpolation=cv2.INTER_AREA).T
    # A pale line counts nearly as much as a dark one; the root finds the middle of either.
    gains = np.minimum(strips / faintest - 0.5, 0.5) + np.sqrt(strips)
    span = cv2.boundingRect((strength > max(faintest, _ABSENT * strength.max())).view(np.uint8))[2]
    rails, misses = list[Line](), 0
    while len(rails) < _MOST_RAILS and misses < _MOST_MISSES:
        steps = _best_path(gains)
        rows = _smoothed(steps, strips[np.arange(len(steps)), steps], faintest, width)
        rail = None if rows is None else _rail(ridge, strength, rows, faintest, thickest)
        is_long = rail is not None and rail.end - rail.start >= _LEAST_SPAN * span
        if rail and is_long and not any(other.meets(rail) for other in rails):
            rails.append(rail)
        else:
            misses += 1
        spent = np.abs(np.arange(height) - steps[:, None]) <= (rail.radius + 1 if rail else 2)
        gains[spent] = gains.min()
    return sorted(rails, key=lambda rail: float(rail.rows.mean()))


def _best_path(gains: np.ndarray) -> np.ndarray:
    """A row for each strip, by dynamic programming."""
    totals = np.pad(gains, ((0, 0), (1, 1)), constant_values=-np.inf)
    for before, now in zip(totals, totals[1:, 1:-1], strict=False):
        now += np.maximum(before[1:-1], np.maximum(before[:-2], before[2:]) - _STEP_COST)
    path = [int(totals[-1].argmax())]
    for before in totals[-2::-1]:
        above, level, below = before[path[-1] - 1 : path[-1] + 2].tolist()
        step = 0 if level >= max(above, below) - _STEP_COST else (1 if below > above else -1)
        path.append(path[-1] + step)
    return np.array(path[::-1]) - 1


def _smoothed(
    steps: np.ndarray, found: np.ndarray, faintest: float, width: int
) -> np.ndarray | None:
    """A row for each column. Past the ink that was `found` on the path it goes on level."""
    on_line = np.flatnonzero(found > max(faintest / 2, _ABSENT * np.median(found)))
    if len(on_line) <= _BENDS:
        return None
    columns = (on_line + 0.5) * width / len(steps)
    degree = min(_BENDS, len(on_line) // _BENDS)
    curve = np.polynomial.Chebyshev.fit(columns, steps[on_line], degree)
    # Once more, without the places where a stroke drew the path away.
    weights = 1 / np.maximum(1, np.abs(curve(columns) - steps[on_line])) ** 2
    curve = np.polynomial.Chebyshev.fit(columns, steps[on_line], degree, w=weights)
    return np.asarray(curve(np.clip(np.arange(width), columns[0], columns[-1])))


def _rail(
    ridge: np.ndarray, strength: np.ndarray, rows: np.ndarray, faintest: float, thickest: int
) -> Line | None:
    near = band(ridge, rows, thickest)
    along = near[thickest - 1 : thickest + 2].max(axis=0)
    inked = np.flatnonzero(along > max(faintest, _ABSENT * np.median(along)))
    if len(inked) < 2:
        return None
    line = line_between(near, rows, int(inked[0]), int(inked[-1]) + 1, faintest)
    if line is None:
        return None
    return line if _is_printed(line, strength, faintest) else None


def _is_printed(line: Line, strength: np.ndarray, faintest: float) -> bool:
    """A path through handwriting meets ink too, but not thin ink that is centred on it."""
    near = band(strength, line.rows, line.radius + 1).clip(0)[:, line.start : line.end]
    peaks = near[1:-1].max(axis=0)
    is_alone = near[[0, -1]].max(axis=0) < np.maximum(_ABSENT * peaks, faintest)
    is_bare = is_alone & shows(line, strength)[line.start : line.end]
    is_inked = peaks > _ABSENT * line.strength
    inked = near[:, is_alone & is_inked]
    if is_bare.mean() < _LEAST_BARE or inked.shape[1] <= _LEAST_BARE * is_inked.sum():
        return False
    if near.shape[1] < _LEAST_RADII * line.radius:
        return False
    centres = np.arange(-line.radius - 1, line.radius + 2) @ inked**2 / (inked**2).sum(axis=0)
    return bool(np.percentile(np.abs(centres), 75) <= max(_WOBBLE, _WOBBLE_BY_RADIUS * line.radius))


def shows(line: Line, strength: np.ndarray) -> np.ndarray:
    """In which columns a line is printed, counting the gaps between its dots."""
    along = band(strength, line.rows, 1).max(axis=0)
    dots = (along > _ABSENT * line.strength).view(np.uint8)[None]
    return cv2.morphologyEx(dots, cv2.MORPH_CLOSE, kernel(1, 2 * line.radius + 3))[0] > 0
