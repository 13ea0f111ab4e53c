"""Drawing the pages of a PDF."""

import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial

import pypdfium2 as pdfium

from dastkhat.core.errors import DataError
from dastkhat.imaging.page import Page, check_size, from_array, room_for
from dastkhat.imaging.pdf_pictures import check_pictures, objects, scan_scale, scans

# Pixels to a point: 200 dpi shows a pen's stroke. A scan is drawn at its own resolution.
_USUAL_SCALE = 200 / 72
_ONE_AT_A_TIME = threading.RLock()  # PDFium is not safe for threads


class _Document:
    """Closes its PDF under the lock, in whichever thread drops the last of its pages."""

    def __init__(self, data: bytes) -> None:
        self.pdf = pdfium.PdfDocument(data)
        weakref.finalize(self, _close, self.pdf)
        # Without this, a fillable PDF's fields and what was typed in them are not drawn.
        if self.pdf.init_forms():
            pdfium.raw.FPDF_RemoveFormFieldHighlight(self.pdf.formenv)


def _close(pdf: pdfium.PdfDocument) -> None:
    with _ONE_AT_A_TIME:
        pdf.close()


def open_pages(data: bytes) -> list[Callable[[], Page]]:
    with using_pdfium():
        document = _Document(data)
        return [partial(_draw, document, index) for index in range(len(document.pdf))]


def is_typeset(data: bytes) -> bool:
    """Whether it opens with typed text that is no scan's, as a paper or a letter does."""
    with using_pdfium(), closing(pdfium.PdfDocument(data)) as document:
        page = document[0]
        return bool(objects(page, pdfium.raw.FPDF_PAGEOBJ_TEXT)) and not scans(page)


@contextmanager
def using_pdfium() -> Iterator[None]:
    """One thread at a time. Its failures become DataErrors."""
    try:
        with _ONE_AT_A_TIME:
            yield
    except DataError:
        raise
    except (pdfium.PdfiumError, ValueError, OverflowError) as error:
        if getattr(error, "err_code", None) == pdfium.raw.FPDF_ERR_PASSWORD:
            raise DataError("a PDF with a password: save a copy without it") from None
        raise DataError(f"a truncated or damaged PDF ({error})") from None


def _draw(document: _Document, index: int) -> Page:
    with using_pdfium(), closing(document.pdf[index]) as page:
        check_pictures(page)
        width, height = page.get_size()
        # Just under the scan's scale, as the size is rounded up and one more pixel would blur it.
        scale = (scan_scale(page) or _USUAL_SCALE) * (1 - 1e-6)
        check_size(width * scale, height * scale)
        with (
            room_for(width * height * scale**2),
            closing(page.render(scale, rev_byteorder=True)) as bitmap,
        ):
            return Page(from_array(bitmap.to_numpy()[..., :3].copy()))
