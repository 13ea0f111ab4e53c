"""From a picture in any form to uint8 pixels: grey (h, w) or RGB (h, w, 3)."""

import io
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from PIL import Image, ImageOps, ImageSequence, UnidentifiedImageError

from dastkhat.core.errors import DataError

MAX_PIXELS = 80_000_000
# A JPEG can be decoded at a fraction of its size; this much detail is plenty.
_DRAFT_SIDE = 1600
_FORMATS = ("PNG", "JPEG", "BMP", "GIF", "PPM", "TIFF", "WEBP")


def decode_pages(data: bytes, *, full_size: bool = False) -> Iterator[np.ndarray]:
    """Each page of a TIFF, or the one picture of any other file, turned upright."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about metadata, and Pillow's own size limit
            picture = Image.open(io.BytesIO(data), formats=_FORMATS)
        for page in ImageSequence.Iterator(picture) if picture.format == "TIFF" else [picture]:
            if page.width * page.height > MAX_PIXELS:
                raise Image.DecompressionBombError
            if not full_size:
                page.draft(None, (_DRAFT_SIDE, _DRAFT_SIDE))
            yield from_pillow(page)
    except Image.DecompressionBombError:
        raise DataError(f"the picture is past the limit of {MAX_PIXELS:,} pixels") from None
    except UnidentifiedImageError:
        raise DataError("not a PNG, JPEG, BMP, GIF, WebP or TIFF picture, or damaged") from None
    except Exception as error:  # Pillow's decoders raise many kinds on damaged files
        raise DataError(f"a truncated or damaged picture ({error})") from None


def from_pillow(picture: Image.Image) -> np.ndarray:
    picture = ImageOps.exif_transpose(picture)
    if picture.mode.startswith(("I", "F")):
        return from_array(np.asarray(picture))
    if picture.has_transparency_data:
        return from_array(np.asarray(picture.convert("RGBA")))
    return from_array(np.asarray(picture.convert("L" if picture.mode in ("1", "L") else "RGB")))


def from_array(array: Any) -> np.ndarray:
    pixels = np.asarray(array)
    shaped = pixels.ndim == 2 or (pixels.ndim == 3 and pixels.shape[2] <= 4)
    if not shaped or pixels.size == 0 or pixels.dtype.kind not in "biuf":
        raise DataError(
            "expected a grey (h, w) or colour (h, w, 3 or 4) array of numbers, "
            f"not {pixels.dtype} of shape {pixels.shape}"
        )
    if pixels.dtype != np.uint8 or pixels.max() == 1:
        pixels = _to_bytes(pixels)
    if pixels.ndim == 3 and pixels.shape[2] in (2, 4):
        pixels = _flatten(pixels[..., :-1], pixels[..., -1])
    if pixels.ndim == 3 and all(
        np.array_equal(pixels[..., 0], pixels[..., channel])
        for channel in range(1, pixels.shape[2])
    ):
        pixels = pixels[..., 0]
    return np.ascontiguousarray(pixels)


def _to_bytes(pixels: np.ndarray) -> np.ndarray:
    values = pixels.astype(np.float32)
    if not np.isfinite(values).all():
        raise DataError("the picture holds values that are not finite")
    values -= min(0, values.min())
    peak = float(values.max())
    # 16-bit files often use only 10 or 12 of their bits.
    values *= 255 / (1 if peak <= 1 else max(255, peak))
    return np.round(values).astype(np.uint8)


def _flatten(colour: np.ndarray, alpha: np.ndarray) -> np.ndarray:
    """Put a transparent picture on a ground against which its ink shows."""
    if alpha.min() == 255 or alpha.max() == 0:
        return colour if alpha.max() else np.full_like(colour, 255)
    opaque = colour[alpha > alpha.max() // 2].mean(axis=1)
    low, middle, high = np.percentile(opaque, [0.5, 50, 99.5])
    # With both paper and ink opaque, the paper goes on under the transparent parts.
    ground = middle if high - low > 80 and len(opaque) > alpha.size / 2 else 255 * (middle < 170)
    opacity = alpha[..., None].astype(np.float32) / 255
    return np.round(colour * opacity + np.float32(ground) * (1 - opacity)).astype(np.uint8)
