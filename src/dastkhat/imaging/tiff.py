"""What Pillow leaves to its caller in a TIFF."""

import warnings
from numbers import Real
from typing import Any

from PIL import ExifTags

_TAGS = ExifTags.Base
# Bits of NewSubfileType, for a thumbnail and for a transparency mask; and SubfileType's thumbnail.
_NO_PAGE, _REDUCED = 0b101, 2
_WHITE_IS_ZERO = 0


def prepare(data: bytes) -> None:
    """Pillow opens 16-bit pictures whose zero is white in one byte order only."""
    if data.startswith(b"MM"):
        from PIL.TiffImagePlugin import MM, OPEN_INFO

        OPEN_INFO.setdefault((MM, _WHITE_IS_ZERO, (1,), 1, (16,), ()), ("I;16B", "I;16B"))


def page_indices(tiff: Any) -> list[int]:
    """Without thumbnails. One that cannot be reached is the last, so that its loss is reported."""
    found, index = [], 0
    try:
        with warnings.catch_warnings(action="ignore"):
            while True:
                tiff.seek(index)
                found += [index] * _is_page(tiff.tag_v2)
                index += 1
    except EOFError:
        return found or list(range(index))
    except Exception:  # Pillow raises many kinds on damaged files
        return [*found, index]


def _is_page(tags: Any) -> bool:
    kind = tags.get(_TAGS.NewSubfileType)
    return not (isinstance(kind, int) and kind & _NO_PAGE) and (
        tags.get(_TAGS.SubfileType) != _REDUCED
    )


def resolution(tiff: Any) -> tuple[Any, ...]:
    """This page's own, or nothing. Pillow's `info` keeps that of an earlier page."""
    given = tuple(map(tiff.tag_v2.get, (_TAGS.XResolution, _TAGS.YResolution)))
    return given if all(isinstance(value, Real) for value in given) else ()


def black_if_reversed(picture: Any) -> int:
    """The value of black in a 16-bit page whose zero is white, and 0 for any other picture. Pillow
    turns only those of fewer bits round."""
    if picture.format != "TIFF" or not picture.mode.startswith("I;16"):
        return 0
    if picture.tag_v2.get(_TAGS.PhotometricInterpretation) != _WHITE_IS_ZERO:
        return 0
    (black, *_) = picture.tag_v2.get(_TAGS.MaxSampleValue) or (0xFFFF,)
    return int(black)
