"""Drawing the pages of a PDF."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial

import pypdfium2 as pdfium

from dastkhat.core.errors import DataError
from dastkhat.imaging.page import Page, check_size, from_array

# Pixels to a point: 200 dpi shows a pen's stroke. A scan is drawn at its own resolution.
_USUAL_SCALE = 200 / 72
# A picture that covers this much of its page is the scan of that page.
_SCAN_COVERS = 0.5
# Pictures may lie in groups within groups; PDFium itself goes no deeper.
_DEEPEST_GROUP = 64
_ONE_AT_A_TIME = threading.RLock()  # PDFium is not safe for threads


def open_pages(data: bytes) -> list[Callable[[], Page]]:
    with _pdfium():
        document = pdfium.PdfDocument(data)
        return [partial(_draw, document, index) for index in range(len(document))]


def is_typeset(data: bytes) -> bool:
    """Whether it opens with typed text that is no scan's, as a paper or a letter does."""
    with _pdfium(), closing(pdfium.PdfDocument(data)) as document:
        page = document[0]
        return bool(_objects(page, pdfium.raw.FPDF_PAGEOBJ_TEXT)) and not _scan_scales(page)


@contextmanager
def _pdfium() -> Iterator[None]:
    try:
        with _ONE_AT_A_TIME:
            yield
    except DataError:
        raise
    except (pdfium.PdfiumError, ValueError, OverflowError) as error:
        if getattr(error, "err_code", None) == pdfium.raw.FPDF_ERR_PASSWORD:
            raise DataError("a PDF with a password: save a copy without it") from None
        raise DataError(f"a truncated or damaged PDF ({error})") from None


def _draw(document: pdfium.PdfDocument, index: int) -> Page:
    with _pdfium(), closing(document[index]) as page:
        for picture in _objects(page, pdfium.raw.FPDF_PAGEOBJ_IMAGE):
            check_size(*picture.get_px_size())
        width, height = page.get_size()
        # Just under the scan's scale, as the size is rounded up and one more pixel would blur it.
        scale = max(_scan_scales(page), default=_USUAL_SCALE) * (1 - 1e-6)
        check_size(width * scale, height * scale)
        with closing(page.render(scale, rev_byteorder=True)) as bitmap:
            return Page(from_array(bitmap.to_numpy()[..., :3].copy()))


def _objects(page: pdfium.PdfPage, kind: int) -> list[pdfium.PdfObject]:
    return list(page.get_objects([kind], max_depth=_DEEPEST_GROUP))


def _scan_scales(page: pdfium.PdfPage) -> list[float]:
    """The pixels to a point of each picture that is a scan of the page."""
    scales = []
    for picture in _objects(page, pdfium.raw.FPDF_PAGEOBJ_IMAGE):
        left, bottom, right, top = picture.get_bounds()
        area = (right - left) * (top - bottom)
        if area > _SCAN_COVERS * math.prod(page.get_size()):
            scales.append(math.sqrt(math.prod(picture.get_px_size()) / area))
    return scales
