"""The first step: from a file's bytes to its pages."""

import importlib.util
import io
import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np
from PIL import ExifTags, Image, UnidentifiedImageError

from dastkhat.core.errors import DataError
from dastkhat.files.formats import is_heif, is_pdf
from dastkhat.imaging import tiff
from dastkhat.imaging.page import TOO_LARGE, Page, check_size, from_array, in_strips, room_for

# A JPEG can be decoded at a fraction of its size; for one glyph this much detail is plenty.
_DRAFT_SIDE = 1600
_FORMATS = ("PNG", "JPEG", "BMP", "GIF", "PPM", "TIFF", "WEBP", "AVIF")
# The wheels of the first hold a GPL encoder. A user may remove it, or install the second instead.
_HEIF_DECODERS = ("pillow_heif", "pi_heif")
# A HEIF file lists the formats that it holds within this many bytes.
_BRANDS_BYTES = 64
# A fine fax's 204 × 196 dpi is as good as square; past the upper ratio, the tags are wrong.
_UNEQUAL_RESOLUTIONS = (1.1, 4.5)
_TURNS = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}
_QUARTER_TURNS = (5, 6, 7, 8)


def open_pages(
    data: bytes, *, full_size: bool = False, grey_side: int | None = None
) -> list[Callable[[], Page]]:
    """For each page of a TIFF or PDF, or the one picture of any other file, a function that
    decodes it. Each raises DataError by itself, so that a bad page fails alone.

    With `grey_side`, a JPEG is decoded without its colours, and smaller if its longer side then
    still has that many pixels.
    """
    if is_pdf(data):
        from dastkhat.imaging import pdf

        return pdf.open_pages(data)
    with _pillow_errors():
        tiff.prepare(data)
        formats = _heif(data) if is_heif(data) else _FORMATS
        picture = Image.open(io.BytesIO(data), formats=formats)
    if picture.format != "TIFF":
        return [partial(_decode, picture, None, full_size, grey_side)]
    return [
        partial(_decode, picture, index, full_size, None) for index in tiff.page_indices(picture)
    ]


def from_pillow(picture: Image.Image) -> Page:
    with _pillow_errors():
        return _upright(picture)


@contextmanager
def _pillow_errors() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about metadata and Pillow's own limit
            yield
    except DataError:
        raise
    except Image.DecompressionBombError:
        raise DataError(TOO_LARGE) from None
    except UnidentifiedImageError:
        raise DataError(
            "not a PNG, JPEG, BMP, GIF, WebP, TIFF, HEIC or AVIF picture, or damaged"
        ) from None
    except Exception as error:  # Pillow's decoders raise many kinds on damaged files
        raise DataError(f"a truncated or damaged picture ({error})") from None


def _heif(data: bytes) -> list[str]:
    """Some brands serve both formats. Pillow reads AVIF itself."""
    for decoder in _HEIF_DECODERS:
        if importlib.util.find_spec(decoder):
            importlib.import_module(decoder).register_heif_opener()
            return ["AVIF", "HEIF"]
    if b"avif" in data[:_BRANDS_BYTES]:
        return ["AVIF"]
    raise DataError("a HEIC picture needs the package pillow-heif, which is not installed")


def _decode(
    picture: Image.Image, index: int | None, full_size: bool, grey_side: int | None
) -> Page:
    with _pillow_errors():
        if index is not None:
            picture.seek(index)
        check_size(*picture.size)
        with room_for(picture.width * picture.height):
            if grey_side:
                share = grey_side / max(picture.size)
                picture.draft(
                    "L", (math.ceil(share * picture.width), math.ceil(share * picture.height))
                )
            elif not full_size:
                picture.draft(None, (_DRAFT_SIDE, _DRAFT_SIDE))
            return _upright(picture)


def _upright(picture: Image.Image) -> Page:
    stretch = _stretch(picture)
    black = tiff.black_if_reversed(picture)
    picture.load()  # which turns a TIFF, and clears its tag
    if (turn := _TURNS.get(_orientation(picture))) is not None:
        picture = picture.transpose(turn)
    mode = picture.mode
    if not mode.startswith(("I", "F")):
        mode = "RGBA" if picture.has_transparency_data else "L" if mode in ("1", "L") else "RGB"

    def pixels(rows: slice) -> np.ndarray:
        is_whole = rows == slice(0, picture.height)
        strip = picture if is_whole else picture.crop((0, rows.start, picture.width, rows.stop))
        own = np.asarray(strip if strip.mode == mode else strip.convert(mode))
        return black - own.clip(max=black) if black else own

    return Page(from_array(in_strips(pixels, picture.height, picture.width)), stretch)


def _orientation(picture: Image.Image) -> int:
    """Only this tag is read, as cameras and editors mistype the others."""
    try:
        value = picture.getexif().get(ExifTags.Base.Orientation, 1)
        return int(value[0] if isinstance(value, tuple | bytes) else value)
    except Exception:  # damaged metadata does not spoil the picture
        return 1


def _stretch(picture: Image.Image) -> float:
    given = tiff.resolution(picture) if picture.format == "TIFF" else picture.info.get("dpi")
    if picture.format not in ("TIFF", "PNG") or not given or not all(value > 0 for value in given):
        return 1.0
    ratio, (least, most) = float(given[0]) / float(given[1]), _UNEQUAL_RESOLUTIONS
    if not least < max(ratio, 1 / ratio) < most:
        return 1.0
    return 1 / ratio if _orientation(picture) in _QUARTER_TURNS else ratio
