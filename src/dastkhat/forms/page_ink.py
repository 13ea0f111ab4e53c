"""All the ink that a page has and its blank has not, and where the page cannot show ink."""

from dataclasses import dataclass
from typing import Self

import cv2
import numpy as np

from dastkhat.forms.blank import Blank
from dastkhat.forms.placement import Area, Canvas, Photo, Placement
from dastkhat.imaging.glyph import PALE
from dastkhat.imaging.lines import kernel, median

# Pixels to a unit: A4 at about 130 dpi. The other lengths here are in units.
_ZOOM = 1.5
# A photo that is enlarged by less than this loses no thin stroke by the quick interpolation.
_SHARPENED_FROM = 1.5
# Wider ink counts as paper in shadow.
_WIDEST_STROKE = 10
# Blur and what is left of the misfit spread the print by this much.
_SPREAD = 2.5
_PALEST_PRINT = 0.06
# Paper that has less than this share of the light around it is a hole, the desk or a printed block.
_NO_PAPER = 0.6
# Folds, streaks and the paper's edges run straight for this long, as no writing does.
_LONGEST_STROKE = 70
# Paper is measured at one pixel in this many, and against what lies within this many units.
_COARSE, _AROUND = 6, 90
# Paper with this much more light than that around it has glare on it, or correction fluid.
_GLARE = 1.14
# Faint ink is smoothed by half a pen's width, and compared with the paper this near its field.
_PEN, _BESIDE_FIELD = 0.7, 40
# It is this strong, and this many times as strong as this percentile of that paper.
_FAINTEST, _ABOVE_NOISE, _NOISE = 0.02, 1.3, 99.5
# In darker places the camera's noise would be taken for ink.
_DARKEST_PAPER = 40


def square(reach: float) -> np.ndarray:
    """A kernel that reaches that many units."""
    side = 2 * round(reach * _ZOOM) + 1
    return kernel(side, side)


def _strength(grey: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """That of the ink, and the paper under it."""
    paper = cv2.morphologyEx(grey, cv2.MORPH_CLOSE, square(_WIDEST_STROKE / 2))
    strength = cv2.divide(paper - grey, cv2.max(paper, _DARKEST_PAPER), dtype=cv2.CV_32F)
    strength -= median(strength[::8, ::8])
    return strength, paper


def _coarse(paper: np.ndarray) -> np.ndarray:
    return np.asarray(paper[_COARSE // 2 :: _COARSE, _COARSE // 2 :: _COARSE].copy())


def _fine(mask: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    return np.asarray(cv2.resize(mask.view(np.uint8), shape[::-1], interpolation=cv2.INTER_NEAREST))


def _straight_runs(wide: np.ndarray) -> np.ndarray:
    """With a rim. Its lines are three pixels wide or more, so every other pixel shows them."""
    halved, length = wide[::2, ::2].copy(), round(_LONGEST_STROKE * _ZOOM / 2) | 1
    across, down = (
        cv2.morphologyEx(halved, cv2.MORPH_OPEN, kernel(*shape))
        for shape in ((1, length), (length, 1))
    )
    runs = np.zeros_like(wide)
    runs[::2, ::2] = across | down
    return np.asarray(cv2.dilate(cv2.dilate(runs, None) & wide, None))


def _around(paper: np.ndarray) -> np.ndarray:
    """The usual light near each coarse pixel. It follows the edge of a shadow."""
    return np.asarray(cv2.medianBlur(_coarse(paper), 2 * round(_AROUND * _ZOOM / _COARSE) + 1))


def _is_no_paper(paper: np.ndarray, around: np.ndarray) -> np.ndarray:
    """With a rim, where its edge would pass for a stroke."""
    is_dark = (_coarse(paper) < _NO_PAPER * around).view(np.uint8)
    return _fine(cv2.dilate(is_dark, None, iterations=2), paper.shape)


@dataclass(frozen=True)
class BlankInk:
    """`strength` is that of its print, from 0 to 255. `near_print` is 1 where a page may show that
    print. `is_even` marks, coarsely, the paper that is no lighter than that around it."""

    canvas: Canvas
    strength: np.ndarray
    near_print: np.ndarray
    is_even: np.ndarray

    @classmethod
    def of(cls, blank: Blank) -> Self:
        canvas = Canvas(blank.area, _ZOOM)
        strength, paper = _strength(blank.view(canvas))
        printed = (strength > _PALEST_PRINT).view(np.uint8)
        around = _around(paper)
        near_print = cv2.dilate(printed, square(_SPREAD)) | _is_no_paper(paper, around)
        is_lighter = _coarse(paper) > (1 + _PALEST_PRINT) * around
        is_even = cv2.dilate(is_lighter.view(np.uint8), None, iterations=3) == 0
        return cls(canvas, cv2.convertScaleAbs(strength.clip(0), alpha=255), near_print, is_even)


@dataclass(frozen=True)
class PageInk:
    """On the blank's `canvas`. `strength` is that of all the ink, and `added` is 1 where that is
    dark and no print. `is_bare` marks the paper on which faint ink would show."""

    canvas: Canvas
    grey: np.ndarray
    strength: np.ndarray
    added: np.ndarray
    is_bare: np.ndarray
    has_glare: np.ndarray

    @classmethod
    def of(cls, photo: Photo, placement: Placement, blank: BlankInk) -> Self:
        grey = photo.view(placement, blank.canvas, sharpened_from=_SHARPENED_FROM)
        strength, paper = _strength(grey)
        around = _around(paper)
        # A camera's sharpening puts a bright rim around all ink, beside which paper seems dark.
        is_dark = grey < cv2.resize(cv2.convertScaleAbs(around, alpha=1 - PALE), grey.shape[::-1])
        dark = ((strength > PALE) & is_dark).view(np.uint8)
        hidden = blank.near_print | _is_no_paper(paper, around)
        hidden |= _straight_runs(cv2.dilate((strength > PALE / 2).view(np.uint8), None))
        is_bare = (hidden | cv2.dilate(dark, square(_SPREAD))) == 0
        glare = (_coarse(cv2.blur(grey, (_COARSE, _COARSE))) > _GLARE * around) & blank.is_even
        added = (dark > hidden).view(np.uint8)
        return cls(blank.canvas, grey, strength, added, is_bare, _fine(glare, grey.shape) > 0)

    def marks(self, mask: np.ndarray) -> np.ndarray:
        """(n, 4): the area of each piece of a 0/1 mask, in units. Near pieces count as one."""
        joined = cv2.morphologyEx(mask, cv2.MORPH_CLOSE, square(1))
        # On a mask that is mostly empty, tracing is ten times as quick as labelling.
        outlines, family = cv2.findContours(joined, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
        outer = [outline for at, outline in enumerate(outlines) if family[0, at, 3] < 0]
        boxes = np.array([cv2.boundingRect(outline) for outline in reversed(outer)]).reshape(-1, 4)
        return np.hstack([self.canvas.to_units(boxes[:, :2]), boxes[:, 2:] / self.canvas.zoom])

    def mask(self, areas: list[Area]) -> np.ndarray:
        mask = np.zeros(self.canvas.shape, np.uint8)
        for area in areas:
            mask[self.canvas.window(area)] = 1
        return mask

    def marks_in(self, area: Area) -> list[Area]:
        rows, columns = self.canvas.window(area)
        if not (own := self.added[rows, columns]).any():
            return []
        corner = np.array([columns.start, rows.start, 0, 0]) / self.canvas.zoom
        return [Area(*mark) for mark in (self.marks(own) + corner).tolist()]

    def strokes(self) -> np.ndarray:
        """The added ink, mended where it crosses the print."""
        return np.asarray(cv2.dilate(self.added, square(_SPREAD + 1)))

    def draw(self, mask: np.ndarray, points: np.ndarray) -> None:
        pixels = self.canvas.to_pixels(points).clip(0, np.array(mask.shape[::-1]) - 1)
        mask[pixels[:, 1].astype(int), pixels[:, 0].astype(int)] = 1

    def glare_on(self, area: Area) -> float:
        """The share of an area that has it."""
        own = self.has_glare[self.canvas.window(area)]
        return float(own.mean()) if own.size else 0.0

    def faint_length(self, empty: list[Area], field: Area, read: np.ndarray) -> float:
        """That of the longest faint mark in the `empty` parts of a field. It must stand out from
        the grain, the ringing and the show-through of the paper around the field."""
        window = self.canvas.window(field.grown(_BESIDE_FIELD))
        grey, is_bare = self.grey[window], self.is_bare[window] > read[window]
        # The paper changes slowly, so every other pixel is enough for it.
        paper = cv2.medianBlur(grey[::2, ::2].copy(), len(square(_WIDEST_STROKE / 2)))
        paper = cv2.max(cv2.resize(paper, grey.shape[::-1]), _DARKEST_PAPER)
        strength = 1 - cv2.GaussianBlur(grey.astype(np.float32), (0, 0), _ZOOM * _PEN) / paper
        own, around = self.mask(empty)[window] & is_bare, is_bare > self.mask([field])[window]
        noise = np.percentile(strength[around], _NOISE) if around.any() else 0
        faint = ((strength > max(_FAINTEST, _ABOVE_NOISE * noise)) & own).view(np.uint8)
        return float(self.marks(faint)[:, 2:].max(initial=0))
