"""The kinds of field whose text can be checked. All work on ASCII digits."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from dastkhat.core.errors import SettingError
from dastkhat.core.rules import suggest
from dastkhat.reasons.doubt import Doubt

# A year outside these is a misreading, or of another calendar.
_YEARS = range(1250, 1500)
# A year of two digits is one of the century up to this, which reaches a little into the future.
_LATEST_SHORT_YEAR = 1430
_SEPARATOR = re.compile(r"\D")


@dataclass(frozen=True)
class FieldKind:
    """`pattern` says where digits and separators stand, and `shape` says so in words. `fault` gives
    what is wrong with a text of that shape, if anything. `normalised` gives its value. Writers may
    put marks at both ends of one that `has_fences`."""

    title: str
    pattern: str
    shape: str
    fault: Callable[[str], str] = lambda text: ""
    has_fixed_length: bool = True
    normalised: Callable[[str], str] = lambda text: _SEPARATOR.sub("", text)
    has_fences: bool = False

    def fits(self, text: str) -> bool:
        return re.fullmatch(self.pattern, text) is not None

    def objection(self, text: str) -> Doubt | None:
        """Why the text is not of this kind, or None if it is."""
        cause = self.fault(text) if self.fits(text) else f"it should have {self.shape}"
        return Doubt.of("check-failed", title=self.title, cause=cause) if cause else None


def _digits(text: str) -> list[int]:
    return [int(digit) for digit in _SEPARATOR.sub("", text)]


def _national_id(text: str) -> str:
    *body, last = _digits(text)
    if set(body) == {last}:  # these pass the sum, and so would a row of dots or of dividers
        return "its digits are all the same"
    rest = sum(digit * (10 - place) for place, digit in enumerate(body)) % 11
    return "" if last == (rest if rest < 2 else 11 - rest) else "its check digit is wrong"


def _card(text: str) -> str:
    digits = _digits(text)
    if not any(digits):
        return "its digits are all zero"
    total = sum(digits[1::2]) + sum(sum(divmod(2 * digit, 10)) for digit in digits[::2])
    return "" if total % 10 == 0 else "its check digit is wrong"


def _sheba(text: str) -> str:
    digits = _SEPARATOR.sub("", text)
    # 18 and 27 stand for the letters I and R.
    return "" if int(f"{digits[2:]}1827{digits[:2]}") % 97 == 1 else "its check digits are wrong"


def _mobile(text: str) -> str:
    return "" if text.startswith("09") else "it should start with 09"


def _date_parts(text: str) -> tuple[int, int, int]:
    parts = _SEPARATOR.split(text) if not text.isdecimal() else [text[:-4], text[-4:-2], text[-2:]]
    year, month, day = map(int, parts)
    if len(parts[0]) == 2:
        year = _LATEST_SHORT_YEAR - (_LATEST_SHORT_YEAR - year) % 100
    return year, month, day


def _date(text: str) -> str:
    import jdatetime

    if re.fullmatch(r"1[34]\d{4}", text):
        return "it may be a year and a month, with no day"
    year, month, day = _date_parts(text)
    if year not in _YEARS:
        return f"the year should be from {_YEARS[0]} to {_YEARS[-1]}"
    try:
        jdatetime.date(year, month, day)
    except ValueError:
        return "the Jalali calendar has no such day"
    return ""


def _decimal(text: str) -> str:
    whole, *decimals = _SEPARATOR.split(text)
    return f"{whole.lstrip('0') or '0'}.{''.join(decimals).rstrip('0')}".rstrip(".")


KINDS = {
    "national-id": FieldKind("national id", r"\d{10}|\d{3}-\d{6}-\d", "10 digits", _national_id),
    "postcode": FieldKind("postcode", r"\d{5}-?\d{5}", "10 digits, perhaps with a dash after five"),
    "mobile": FieldKind("mobile number", r"\d{4}-?\d{3}-?\d{4}", "11 digits", _mobile),
    "card": FieldKind("card number", r"\d{4}(-?)\d{4}\1\d{4}\1\d{4}", "16 digits", _card),
    "sheba": FieldKind("Sheba number", r"(\d-?){23}\d", "24 digits after its IR", _sheba),
    "date": FieldKind(
        "date",
        r"(\d\d){1,2}([-/.,،٫])\d\d?\2\d\d?|(\d\d){3,4}",
        "a year, a month and a day",
        _date,
        has_fixed_length=False,
        normalised=lambda text: "{:04}/{:02}/{:02}".format(*_date_parts(text)),
    ),
    "amount": FieldKind(
        "amount",
        r"\d+|\d{1,3}([,٬،./]\d{3})+",
        "digits, perhaps in groups of three",
        has_fixed_length=False,
        normalised=lambda text: _SEPARATOR.sub("", text).lstrip("0") or "0",
        has_fences=True,
    ),
    "decimal": FieldKind(
        "number",
        # A low stroke may be read as a comma. Before three digits that may part thousands.
        r"\d+([/.٫]\d+|[,،]\d\d?)?",
        "digits, perhaps with a decimal mark",
        has_fixed_length=False,
        normalised=_decimal,
    ),
}


def field_kind(name: str) -> FieldKind:
    if not isinstance(name, str) or name not in KINDS:
        raise SettingError(f"no kind of field is called {name!r} ({suggest(str(name), KINDS)})")
    return KINDS[name]
