"""The data set `printed`: the digits of fonts, in every shape that they have."""

import io
import logging
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
from PIL import Image, ImageFont

from dastkhat.core.errors import DataError
from dastkhat.datasets.alphabets import hoda_class
from dastkhat.datasets.sources import Sample, content_digest
from dastkhat.files.entries import walk
from dastkhat.glyphs.geometry import binarise, crop

# The code point of each shape's zero. Urdu shares Persian's, and has its own ۴, ۶ and ۷.
_ZEROS = {"Persian": 0x06F0, "Urdu": 0x06F0, "Arabic": 0x0660, "Latin": 0x30}
_SIGNATURES = (b"\0\1\0\0", b"OTTO", b"true", b"ttcf")
# In pixels to the em: from small print in a photo, to a good scan.
_SIZES = (26, 40, 72)


def printed_samples(paths: Sequence[Path]) -> list[Sample]:
    """Each one's `source_name` is its shape, such as Urdu."""
    samples: list[Sample] = []
    for path in paths:
        for entry in walk(path, PurePosixPath(path.as_posix())):
            try:
                samples += _font_samples(entry.read(), entry.path.name)
            except DataError as error:
                raise DataError(f"{entry.name}: {error}") from None
    return samples


def _font_samples(data: bytes, name: str) -> Iterator[Sample]:
    for shape, font in fonts_by_shape(data).items():
        for size in _SIZES:
            for digit, glyph in enumerate(font_digits(font, shape, size)):
                kind, digest = hoda_class("digits", digit), content_digest(glyph)
                yield Sample(f"{name}#{shape}-{size}", kind, False, digest, glyph, shape)


def font_digits(font: bytes, shape: str, size: int) -> list[np.ndarray]:
    """The glyphs of 0 to 9."""
    try:
        face = ImageFont.truetype(io.BytesIO(font), size, layout_engine=ImageFont.Layout.BASIC)
        masks = [face.getmask(chr(_ZEROS[shape] + digit), "L") for digit in range(10)]
    except OSError as error:
        raise DataError(f"a damaged font ({error})") from None
    glyphs = [np.asarray(Image.frombytes("L", mask.size, bytes(mask))) for mask in masks]
    if not all(glyph.any() for glyph in glyphs):
        raise DataError(f"some of its {shape} digits are empty")
    return [np.ascontiguousarray(crop(binarise(glyph))) for glyph in glyphs]


def fonts_by_shape(data: bytes) -> dict[str, bytes]:
    """For each shape that the font has all ten digits of, a font that draws them."""
    from fontTools.ttLib import TTFont

    if not data.startswith(_SIGNATURES):
        raise DataError("not a TrueType or OpenType font")
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    try:
        font = TTFont(io.BytesIO(data), fontNumber=0, recalcBBoxes=False, recalcTimestamp=False)
        points = font.getBestCmap() or {}
        found = {
            s: data for s, zero in _ZEROS.items() if all(zero + d in points for d in range(10))
        }
        if found.pop("Urdu", None) and (urdu := _urdu_font(font)):
            found["Urdu"] = urdu
    except Exception as error:  # fontTools raises whatever its parsers meet
        raise DataError(f"a damaged font ({error})") from None
    if not found:
        raise DataError("the font has no Persian, Arabic or Latin digits")
    return found


def _urdu_font(font: Any) -> bytes | None:
    """With its Urdu forms in place of the Persian. Pillow can ask for them only with libraries
    that some machines lack."""
    swaps, names = dict(_urdu_forms(font)), font.getBestCmap()
    points = range(_ZEROS["Urdu"], _ZEROS["Urdu"] + 10)
    if not (forms := {point: swaps[names[point]] for point in points if names[point] in swaps}):
        return None
    for table in font["cmap"].tables:
        table.cmap.update({point: name for point, name in forms.items() if point in table.cmap})
    font.save(file := io.BytesIO())
    return file.getvalue()


def _urdu_forms(font: Any) -> Iterator[tuple[str, str]]:
    """The substitutions of OpenType's feature `locl` for that language."""
    if "GSUB" not in font:
        return
    table = font["GSUB"].table
    languages = [item for s in table.ScriptList.ScriptRecord for item in s.Script.LangSysRecord]
    indices = [
        i for item in languages if item.LangSysTag == "URD " for i in item.LangSys.FeatureIndex
    ]
    for feature in (table.FeatureList.FeatureRecord[index] for index in indices):
        for index in feature.Feature.LookupListIndex if feature.FeatureTag == "locl" else ():
            for part in table.LookupList.Lookup[index].SubTable:
                yield from getattr(getattr(part, "ExtSubTable", part), "mapping", {}).items()
