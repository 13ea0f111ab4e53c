"""Text as people type and save it."""

import codecs
import re
import unicodedata
from collections.abc import Iterable

PERSIAN_DIGITS = "۰۱۲۳۴۵۶۷۸۹"
_TO_ASCII = str.maketrans(PERSIAN_DIGITS + "٠١٢٣٤٥٦٧٨٩٫", "0123456789" * 2 + ".")
_TO_PERSIAN = str.maketrans("يىك", "ییک", "ـ")
_MOST_LISTED = 6
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def ascii_digits(text: str) -> str:
    return text.translate(_TO_ASCII)


def canonical(text: str) -> str:
    """One spelling for a name: Persian ی and ک, ASCII digits, no invisible marks."""
    composed = unicodedata.normalize("NFKC", text)
    visible = "".join(char for char in composed if unicodedata.category(char) != "Cf")
    return " ".join(ascii_digits(visible.translate(_TO_PERSIAN)).split())


def detect_encoding(data: bytes) -> str:
    """By byte-order mark, else UTF-16 by its zero bytes, else UTF-8 if valid, else Windows-1256."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if b"\0" in data:
        return "utf-16-le" if data[1::2].count(0) >= data[::2].count(0) else "utf-16-be"
    try:
        data.decode()
    except UnicodeDecodeError:
        return "windows-1256"
    return "utf-8"


def spreadsheet_safe(text: str) -> str:
    """Stop a spreadsheet from running a CSV cell as a formula."""
    risky = text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if risky else text


def printable(name: str) -> str:
    """A file name that can be written as UTF-8, whatever bytes it holds."""
    return name.encode(errors="surrogateescape").decode(errors="backslashreplace")


def visible(text: str) -> str:
    """A file's name must not steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda match: repr(match[0])[1:-1], text)


def listed(names: Iterable[str]) -> str:
    """The first few different names, for a message."""
    unique = list(dict.fromkeys(names))
    more = len(unique) - _MOST_LISTED
    return visible(", ".join(unique[:_MOST_LISTED])) + f" and {more:,} more" * (more > 0)
