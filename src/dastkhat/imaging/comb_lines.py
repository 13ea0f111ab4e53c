"""Tracing the long lines that run along a row, however they are tilted and bent."""

from dataclasses import replace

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
# A comb line spans this share of the ink, and runs bare, with paper on both sides, along this share
# of its length. The rest is the gaps between boxes and the strokes that touch it.
_LEAST_SPAN, _LEAST_BARE = 0.5, 0.5
# It is at least this many of its own radii long, and mostly keeps within this many pixels of its
# path, or this share of its radius.
_LEAST_RADII, _WOBBLE, _WOBBLE_BY_RADIUS = 24, 1.2, 0.3
# Its pieces are this many radii long, or else it has more of them than an amount has zeros.
_LEAST_DASH, _FEWEST_DOTS = 6, 16
# Where it has fallen to this share of its usual strength, a comb line is absent.
_ABSENT = 0.35
# A comb line that shows along this share of its length has no gaps but those of its dots.
_UNBROKEN = 0.8
# The search ends with this many comb lines, or this many paths that were none.
_MOST_LINES, _MOST_MISSES = 12, 3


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


def find_comb_lines(strength: np.ndarray, faintest: float, thickest: int) -> list[Line]:
    """From the top down, in a picture that is about level."""
    ridge = ridges(strength, thickest)
    height, width = ridge.shape
    if width < (_BENDS + 1) * _STRIP:
        return []
    strips = cv2.resize(ridge, (width // _STRIP, height), interpolation=cv2.INTER_AREA).T
    # A pale line counts nearly as much as a dark one; the root finds the middle of either.
    gains = np.minimum(strips / faintest - 0.5, 0.5) + np.sqrt(strips)
    span = cv2.boundingRect((strength > max(faintest, _ABSENT * strength.max())).view(np.uint8))[2]
    comb_lines, misses = list[Line](), 0
    while len(comb_lines) < _MOST_LINES and misses < _MOST_MISSES:
        steps = _best_path(gains)
        comb_line = _comb_line(ridge, strength, steps, strips, faintest, thickest)
        is_long = comb_line is not None and comb_line.end - comb_line.start >= _LEAST_SPAN * span
        if comb_line and is_long and not any(other.meets(comb_line) for other in comb_lines):
            comb_lines.append(comb_line)
        else:
            misses += 1
        spent = np.abs(np.arange(height) - steps[:, None]) <= (
            comb_line.radius + 1 if comb_line else 2
        )
        gains[spent] = gains.min()
    comb_lines.sort(key=lambda comb_line: float(comb_line.rows.mean()))
    # Between two unbroken comb lines, a broken one is the flat strokes of a row of letters.
    is_whole = [
        shows(comb_line, strength)[comb_line.start : comb_line.end].mean() > _UNBROKEN
        for comb_line in comb_lines
    ]
    return [
        comb_line
        for at, comb_line in enumerate(comb_lines)
        if is_whole[at] or not (any(is_whole[:at]) and any(is_whole[at:]))
    ]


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


def _smoothed(columns: np.ndarray, rows: np.ndarray, width: int) -> np.ndarray:
    """A row for every column, which goes on level past those that are given."""
    degree = min(_BENDS, len(rows) // _BENDS)
    curve = np.polynomial.Chebyshev.fit(columns, rows, degree)
    # Once more, without the places where a stroke drew the path away.
    weights = 1 / np.maximum(1, np.abs(curve(columns) - rows)) ** 2
    curve = np.polynomial.Chebyshev.fit(columns, rows, degree, w=weights)
    return np.asarray(curve(np.clip(np.arange(width), columns[0], columns[-1])))


def _comb_line(
    ridge: np.ndarray,
    strength: np.ndarray,
    steps: np.ndarray,
    strips: np.ndarray,
    faintest: float,
    thickest: int,
) -> Line | None:
    """The line on a path, if it is print. Past its ends the path may have run on through a label
    or a neighbour, so it is fitted again without them."""
    found, width = strips[np.arange(len(steps)), steps], ridge.shape[1]
    columns = (np.arange(len(steps)) + 0.5) * width / len(steps)
    is_on = found > max(faintest / 2, _ABSENT * np.median(found))
    start, end, line = 0, width, None
    for _ in range(2):
        is_on &= (columns >= start) & (columns < end)
        if np.count_nonzero(is_on) <= _BENDS:
            return None
        rows = _smoothed(columns[is_on], steps[is_on], width)
        near = band(ridge, rows, thickest)
        first, last = int(columns[is_on][0]), int(columns[is_on][-1])
        if (line := line_between(near, rows, first, last, faintest)) is None:
            return None
        start, end = _ends(line, strength, faintest)
        line = replace(line, start=start, end=end)
    return line if line and _is_printed(line, strength, faintest) else None


def _runs_bare(line: Line, strength: np.ndarray, faintest: float) -> tuple[np.ndarray, np.ndarray]:
    """For each column: whether the line has ink, and whether it has paper on both sides."""
    near = band(strength, line.rows, line.radius + 1)
    peaks = near[1:-1].max(axis=0)
    is_alone = near[[0, -1]].max(axis=0) < np.maximum(_ABSENT * peaks, faintest)
    return peaks > max(faintest, _ABSENT * line.strength), is_alone


def _ends(line: Line, strength: np.ndarray, faintest: float) -> tuple[int, int]:
    """The stretch in which it most runs bare, and as far on as its ink goes unbroken."""
    is_shown = shows(line, strength)
    is_bare = is_shown & _runs_bare(line, strength, faintest)[1]
    totals = np.append(0, np.cumsum(is_bare - _LEAST_BARE))
    end = int((totals - np.minimum.accumulate(totals)).argmax())
    start, gaps = int(totals[: end + 1].argmin()), (~is_shown).tobytes()
    return gaps.rfind(1, 0, start) + 1, (gaps + b"\1").find(1, end)


def _is_printed(line: Line, strength: np.ndarray, faintest: float) -> bool:
    """A path through handwriting meets ink too, but not thin ink that is centred on it."""
    span = slice(line.start, line.end)
    is_inked, is_alone = (found[span] for found in _runs_bare(line, strength, faintest))
    inked = band(strength, line.rows, line.radius + 1)[:, span][:, is_inked & is_alone].clip(0)
    if len(is_inked) < _LEAST_RADII * line.radius or inked.shape[1] <= _LEAST_BARE * is_inked.sum():
        return False
    dots = np.count_nonzero(is_inked[1:] > is_inked[:-1]) + 1
    if dots < _FEWEST_DOTS and is_inked.sum() < dots * _LEAST_DASH * line.radius:
        return False
    centres = np.arange(-line.radius - 1, line.radius + 2) @ inked**2 / (inked**2).sum(axis=0)
    return bool(np.percentile(np.abs(centres), 75) <= max(_WOBBLE, _WOBBLE_BY_RADIUS * line.radius))


def shows(line: Line, strength: np.ndarray) -> np.ndarray:
    """In which columns a line is printed, counting the gaps between its dots."""
    along = band(strength, line.rows, 1).max(axis=0)
    dots = (along > _ABSENT * line.strength).view(np.uint8)[None]
    return cv2.morphologyEx(dots, cv2.MORPH_CLOSE, kernel(1, 2 * line.radius + 3))[0] > 0
