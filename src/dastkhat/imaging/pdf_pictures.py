"""The pictures in a page of a PDF: whether they are whole, and how finely to draw them.

Call these only under the lock of `pdf.py`.
"""

import io
import math
import warnings
import zlib

import pypdfium2 as pdfium
from PIL import Image

from dastkhat.core.errors import DataError
from dastkhat.imaging.page import check_size

# A picture that covers this much of its page is the scan of that page.
_SCAN_COVERS = 0.5
# Pictures may lie in groups within groups; PDFium itself goes no deeper.
_DEEPEST_GROUP = 64
# A copier's compact scan keeps the ink in a mask of 300 dpi over a coarser background, and PDFium
# does not tell a mask's size. A page that this would make longer than A3 is no copier's.
_MASK_SCALE, _LONGEST_MASK = 300 / 72, 5000
_BYTES_AT_ONCE = 1 << 12


def objects(page: pdfium.PdfPage, kind: int) -> list[pdfium.PdfObject]:
    return list(page.get_objects([kind], max_depth=_DEEPEST_GROUP))


def check_pictures(page: pdfium.PdfPage) -> None:
    """PDFium would draw what it cannot decode as white, grey or black, and say nothing."""
    for picture in objects(page, pdfium.raw.FPDF_PAGEOBJ_IMAGE):
        check_size(*picture.get_px_size())
        if not _is_whole(picture):
            raise DataError("a picture in the PDF is damaged, and cannot be decoded")


def scans(page: pdfium.PdfPage) -> list[pdfium.PdfImage]:
    least = _SCAN_COVERS * math.prod(page.get_size())
    return [p for p in objects(page, pdfium.raw.FPDF_PAGEOBJ_IMAGE) if _area(p) > least]


def scan_scale(page: pdfium.PdfPage) -> float | None:
    """The pixels to a point that show all of a scan's layers, or None if the page is no scan."""
    if not (covering := scans(page)):
        return None
    scale = max(math.sqrt(math.prod(p.get_px_size()) / _area(p)) for p in covering)
    of_mask = min(_MASK_SCALE, _LONGEST_MASK / max(page.get_size()))
    pictures = objects(page, pdfium.raw.FPDF_PAGEOBJ_IMAGE)
    is_layered = scale < of_mask and len(pictures) > 1 and any(map(_is_masked, pictures))
    return of_mask if is_layered else scale


def _area(picture: pdfium.PdfObject) -> float:
    """In square points. Each matrix is relative to the group that holds its object."""
    a, b, c, d, _, _ = picture.get_matrix().get()
    return abs(a * d - b * c) * (_area(picture.container) if picture.container else 1.0)


def _is_masked(picture: pdfium.PdfImage) -> bool:
    """Whether most of it lets the paper through, unlike the corners of one that is turned."""
    try:
        pixels = picture.get_bitmap(render=True, scale_to_original=False).to_numpy()
    except pdfium.PdfiumError:
        return False
    return bool(pixels.shape[2:] == (4,) and 2 * pixels[..., 3].mean() < 255)


def _is_whole(picture: pdfium.PdfImage) -> bool:
    filters = picture.get_filters()
    if filters == ["FlateDecode"]:
        return _inflates(bytes(picture.get_data()))
    if filters == ["DCTDecode"] and (jpeg := _opened(bytes(picture.get_data()))):
        try:
            jpeg.draft("L", (1, 1))  # the coarsest size reads all the data, and is the quickest
            jpeg.load()
        except OSError:
            return False
        return True
    try:
        picture.get_bitmap()
    except pdfium.PdfiumError:
        return False
    return True


def _opened(data: bytes) -> Image.Image | None:
    """PDFium mends some headers that Pillow refuses."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return Image.open(io.BytesIO(data), formats=["JPEG"])
    except (OSError, Image.DecompressionBombError):
        return None


def _inflates(data: bytes) -> bool:
    """The header and the checksum are passed over, as some writers get them wrong."""
    stream = zlib.decompressobj(-zlib.MAX_WBITS)
    try:
        for start in range(2, len(data), _BYTES_AT_ONCE):
            stream.decompress(data[start : start + _BYTES_AT_ONCE])
    except zlib.error:
        return False
    # A stream that was flushed and never closed ends with an empty block.
    return stream.eof or data.rstrip(b"\r\n").endswith(b"\0\0\xff\xff")
