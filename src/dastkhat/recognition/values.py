"""A row's text as a value that a program can use: ASCII, and in one form however it was written."""

import re
from decimal import Decimal

from dastkhat.core.text import ascii_digits
from dastkhat.recognition.fields import FieldKind

_GROUPED, _DECIMAL = re.compile(r"\d{1,3}([,٬،]\d{3})+"), re.compile(r"(\d+)[.٫](\d+)")
_PARTED = re.compile(r"\d+([-/]\d+)*")


def value_of(text: str, kind: FieldKind | None) -> str:
    """Empty if the text has not the shape of a value. Letters stay as they are."""
    plain = ascii_digits(text)
    if kind:
        return kind.normalised(plain) if kind.fits(plain) else ""
    if _GROUPED.fullmatch(plain):
        return re.sub(r"\D", "", plain)
    if decimal := _DECIMAL.fullmatch(plain):
        return ".".join(decimal.groups())
    return plain if _PARTED.fullmatch(plain) or not any(map(str.isdecimal, plain)) else ""


def as_number(value: str) -> Decimal | None:
    """A date gives one that sorts as dates do."""
    if re.fullmatch(r"[0-9]{4}/[0-9]{2}/[0-9]{2}", value):
        return Decimal(value.replace("/", ""))
    return Decimal(value) if re.fullmatch(r"[0-9]+(\.[0-9]+)?", value) else None
