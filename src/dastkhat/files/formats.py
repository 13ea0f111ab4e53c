"""Telling files apart by their content."""

import re
from typing import Literal

from dastkhat.core.errors import DataError
from dastkhat.files.cdb import looks_like_cdb

Format = Literal["cdb", "mat", "picture", "pages"]

_HEAD = 2048
_PICTURE = re.compile(rb"\x89PNG|\xff\xd8\xff|BM|GIF8|RIFF.{4}WEBP|P[1-6]\s|.{4}ftypavi[fs]", re.S)
_HEIF = re.compile(rb".{4}ftyp(hei[cxms]|hev[cx]|m[is]f1)", re.S)
_TIFF = re.compile(rb"II[*+]\0|MM\0[*+]")
# Its signature may come after a mail header or a byte-order mark.
_PDF = re.compile(rb"[^\0]{0,1024}%PDF-")
_REFUSED = {
    rb"Rar!": "a RAR archive: extract it first",
    rb"7z\xbc\xaf|\x1f\x8b|\xfd7zXZ|BZh": "compressed, but no whole tar: extract it first",
    rb"PK\x03\x04": "a zip inside an archive: extract it first",
    rb"(?s).{257}ustar": "a tar inside an archive: extract it first",
    rb"version https://git-lfs": "a git-LFS pointer, not the data: run `git lfs pull`",
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|head)": "an HTML page, not the data: get the raw file",
    rb"\Z": "the file is empty",
}


def is_heif(data: bytes) -> bool:
    return _HEIF.match(data) is not None


def is_pdf(data: bytes) -> bool:
    return _PDF.match(data) is not None


def identify(data: bytes) -> Format:
    """`pages` is a TIFF or a PDF, which may hold many pictures."""
    head = data[:_HEAD]
    if head.startswith(b"MATLAB "):
        return "mat"
    if _PICTURE.match(head) or is_heif(head):
        return "picture"
    if _TIFF.match(head) or is_pdf(head):
        return "pages"
    for pattern, cause in _REFUSED.items():
        if re.match(pattern, head):
            raise DataError(cause)
    if looks_like_cdb(head):
        return "cdb"
    raise DataError("not a picture, an archive or a Hoda file, or truncated in its header")
