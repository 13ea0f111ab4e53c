"""The fields of a fillable PDF."""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import closing
from typing import Any, NamedTuple

import pypdfium2 as pdfium
from pypdfium2 import raw

from dastkhat.imaging.pdf import using_pdfium

_KINDS = {
    raw.FPDF_FORMFIELD_TEXTFIELD: "line",
    raw.FPDF_FORMFIELD_COMBOBOX: "text",
    raw.FPDF_FORMFIELD_CHECKBOX: "button",
    raw.FPDF_FORMFIELD_RADIOBUTTON: "button",
    raw.FPDF_FORMFIELD_SIGNATURE: "signature",
}
# Flags of a text field.
_MULTILINE, _COMB = 1 << 12, 1 << 24
# PDFium gives places as whole pixels of a page that is this large.
_PIXELS = 1_000_000


class Widget(NamedTuple):
    """`kind` is line, text, button or signature. `box` is left, top, width and height as shares of
    the page. A button has a `value`, and a line may have `cells`."""

    name: str
    kind: str
    box: tuple[float, ...]
    value: str
    cells: int | None


def widgets(data: bytes) -> dict[int, list[Widget]]:
    """By the numbers of their pages. Any other file has none."""
    if b"%PDF" not in data[:1024]:
        return {}
    with using_pdfium(), closing(pdfium.PdfDocument(data)) as pdf:
        if not pdf.init_forms():
            return {}
        return {at + 1: list(_of_page(pdf.formenv, pdf[at])) for at in range(len(pdf))}


def _of_page(form: Any, page: pdfium.PdfPage) -> Iterator[Widget]:
    for index in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation = raw.FPDFPage_GetAnnot(page, index)
        try:
            kind = _KINDS.get(raw.FPDFAnnot_GetFormFieldType(form, annotation))
            if kind and not raw.FPDFAnnot_GetFlags(annotation) & raw.FPDF_ANNOT_FLAG_HIDDEN:
                yield _widget(form, page, annotation, kind)
        finally:
            raw.FPDFPage_CloseAnnot(annotation)


def _widget(form: Any, page: pdfium.PdfPage, annotation: Any, kind: str) -> Widget:
    flags, longest = raw.FPDFAnnot_GetFormFieldFlags(form, annotation), ctypes.c_float()
    raw.FPDFAnnot_GetNumberValue(annotation, b"MaxLen", longest)
    is_line = kind == "line" and not flags & _MULTILINE
    return Widget(
        _text(raw.FPDFAnnot_GetFormFieldName, form, annotation),
        "text" if kind == "line" and not is_line else kind,
        _box(page, annotation),
        _text(raw.FPDFAnnot_GetFormFieldExportValue, form, annotation),
        int(longest.value) if is_line and flags & _COMB and longest.value >= 1 else None,
    )


def _text(getter: Callable[..., int], form: Any, annotation: Any) -> str:
    buffer = ctypes.create_string_buffer(size := getter(form, annotation, None, 0))
    getter(form, annotation, ctypes.cast(buffer, ctypes.POINTER(raw.FPDF_WCHAR)), size)
    return buffer.raw.decode("utf-16-le", "ignore").rstrip("\0")


def _box(page: pdfium.PdfPage, annotation: Any) -> tuple[float, ...]:
    """As the page is drawn, which may be turned or cropped."""
    raw.FPDFAnnot_GetRect(annotation, rect := raw.FS_RECTF())
    corners = []
    for corner in ((rect.left, rect.top), (rect.right, rect.bottom)):
        x, y = ctypes.c_int(), ctypes.c_int()
        raw.FPDF_PageToDevice(page, 0, 0, _PIXELS, _PIXELS, 0, *corner, x, y)
        corners.append((x.value / _PIXELS, y.value / _PIXELS))
    (left, right), (top, bottom) = map(sorted, zip(*corners, strict=True))
    return left, top, right - left, bottom - top
