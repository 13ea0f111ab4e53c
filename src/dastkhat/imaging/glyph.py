"""Finding the one glyph in a picture."""

import cv2
import numpy as np

from dastkhat.core.glyphs import binarise, crop, disc, pad, pen_width, scale_to
from dastkhat.imaging.ink import Ink, measure_ink
from dastkhat.imaging.ruling import remove_dots, remove_ruling

_WORKING_SIDE = 480
_GLYPH_SIDE = 72
_THINNEST_PEN = 1 / 24
_ENOUGH_DETAIL = 28


def find_glyph(pixels: np.ndarray) -> np.ndarray | None:
    """The writing alone, cropped, as ink 255 on 0; or None if the picture is blank."""
    factor = min(1.0, _WORKING_SIDE / max(pixels.shape[:2]))
    ink = _cleared_ink(shrink(pixels, factor))
    mask = writing(ink)
    if mask is None:
        return None
    left, top, width, height = cv2.boundingRect(mask)
    if factor < 0.5 and max(width, height) < _ENOUGH_DETAIL:  # small in a large photo: look closer
        margin = max(width, height) + 4
        rows = slice(int(max(0, top - margin) / factor), int((top + height + margin) / factor))
        columns = slice(int(max(0, left - margin) / factor), int((left + width + margin) / factor))
        if (
            pixels[rows, columns].size < pixels.size
            and (closer := find_glyph(pixels[rows, columns])) is not None
        ):
            return closer
    return finish(mask)


def shrink(pixels: np.ndarray, factor: float) -> np.ndarray:
    if factor >= 1:
        return pixels
    size = [max(1, round(length * factor)) for length in pixels.shape[1::-1]]
    return cv2.resize(pixels, size, interpolation=cv2.INTER_AREA)


def _cleared_ink(pixels: np.ndarray) -> Ink:
    ink = measure_ink(pixels, reach=0.75 * max(pixels.shape[:2]))
    return remove_dots(remove_ruling(ink)) if ink.peak > ink.floor else ink


def ink_mask(ink: Ink) -> np.ndarray:
    """Strokes at half of their usual strength, with the paler stretches that link them."""
    tone = float(np.percentile(ink.strength[ink.mask(0.4) > 0], 75))
    strong = ink.strength > max(0.5 * tone, 0.6 * ink.floor)
    weak = ink.strength > max(0.3 * tone, 0.6 * ink.floor)
    halo = cv2.dilate(strong.view(np.uint8), None).view(bool)
    ridge = ink.strength >= 0.8 * cv2.dilate(ink.strength, None)
    count, labels = cv2.connectedComponents((strong | (weak & (ridge | ~halo))).view(np.uint8))
    return (np.bincount(labels[strong], minlength=count) > 0)[labels].view(np.uint8)


def writing(ink: Ink) -> np.ndarray | None:
    """A 0/1 mask of the main mark and the marks that belong with it."""
    if ink.peak <= ink.floor:
        return None
    mask = ink_mask(ink)
    _, labels, stats, _ = cv2.connectedComponentsWithStats(mask)
    (height, width), areas = mask.shape, stats[1:, cv2.CC_STAT_AREA]
    low, size = stats[1:, :2], stats[1:, 2:4]
    high, extent = low + size, np.array([width, height])
    cut_off = ((low == 0) | (high == extent)).any(axis=1)
    depth = (np.minimum(high, extent - low) / extent).min(axis=1)
    # A sliver that the picture's edge cuts off is a neighbour's, or a scrap of a frame.
    scrap = depth <= np.where(cut_off, 0.12, 0.05)
    main = int(np.argmax(areas * np.where(scrap, 0.01, 1)))
    if (
        areas.sum() > 0.06 * mask.size
        and cv2.boundingRect(mask)[2:] == (width, height)
        and cut_off[main]
        and not scrap[main]
    ):
        return mask  # a tight crop, all of which is the glyph
    grain = areas[main] < 0.004 * mask.size and ink.peak < 1.8 * ink.floor
    if scrap[main] or grain or areas[main] < min(4, mask.size / 250):
        return None
    pen = pen_width(labels[low[main, 1] : high[main, 1], low[main, 0] : high[main, 0]] == main + 1)
    apart = np.maximum(0, np.maximum(low - high[main], low[main] - high)).max(axis=1)
    near = apart <= 1.2 * np.maximum(size[main].max(), size.max(axis=1))
    on_rim = (depth <= 0.1) & (np.minimum(high, extent - low).min(axis=1) < 0.25 * size[main].max())
    keep = near & (areas >= 0.12 * pen**2) & ~(on_rim & (apart > 0.4 * size[main].max()))
    keep[main] = True
    return np.concatenate([[False], keep])[labels].view(np.uint8)


def finish(mask: np.ndarray) -> np.ndarray:
    """Crop a 0/1 mask to a glyph of modest size, widening a hairline so that it survives."""
    glyph = crop(mask) * np.uint8(255)
    lack = (
        round(_THINNEST_PEN * max(glyph.shape) - pen_width(glyph))
        if max(glyph.shape) > _GLYPH_SIDE
        else 0
    )
    if lack > 0:
        glyph = cv2.dilate(pad(glyph, lack), disc(lack + 1))
    if max(glyph.shape) > 1.3 * _GLYPH_SIDE:
        glyph = binarise(scale_to(glyph, _GLYPH_SIDE))
    return np.ascontiguousarray(crop(glyph))
