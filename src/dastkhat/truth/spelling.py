"""From a value as a typist spells it to the value that a right reading has."""

import re
from contextlib import suppress

import jdatetime

from dastkhat.core.text import canonical
from dastkhat.forms.field import Field
from dastkhat.recognition.fields import KINDS
from dastkhat.recognition.values import value_of

# No `ok` or `blank` answer is right for such a field.
UNREADABLE = "?"

_NOTHING = re.compile(r"[-–—_/]*")
_MONTHS = (
    "فروردین farvardin", "اردیبهشت ordibehesht", "خرداد khordad", "تیر tir",
    "مرداد امرداد mordad amordad", "شهریور shahrivar", "مهر mehr", "آبان ابان aban",
    "آذر اذر azar", "دی dey", "بهمن bahman", "اسفند esfand",
)  # fmt: skip
_MONTH_NUMBERS = {name: at for at, names in enumerate(_MONTHS, 1) for name in names.split()}
_TIME = re.compile(r"[ T]\d\d?:\d\d.*")
# A spreadsheet stores a Jalali date as the Gregorian one. No Jalali year is so late.
_GREGORIAN = range(1800, 2200)
_CURRENCY = re.compile(r"(ریال|تومان|rials?|tomans?|irr)\.?", re.IGNORECASE)
# The kinds whose numbers may start with zeros, which a spreadsheet drops.
_LENGTHS = {"national-id": 10, "mobile": 11, "sheba": 24}
_SIGNED = ("signed", "yes", "y", "true", "1", "x", "✓", "بله", "دارد", "امضا", "امضا شده")
_UNSIGNED = ("unsigned", "no", "n", "false", "0", "خیر", "نه", "ندارد")


def typed_value(text: str, field: Field) -> str | None:
    """Empty if the field is, and None if the text is no value that the field can have."""
    plain = canonical(text)
    if plain in (UNREADABLE, "؟"):
        return UNREADABLE
    if field.type == "choice" and (options := _options(plain, field)):
        return options
    if _NOTHING.fullmatch(plain):
        return ""
    match field.type:
        case "digits":
            return _number(plain, field) or None
        case "signature":
            return {**dict.fromkeys(_UNSIGNED, ""), **dict.fromkeys(_SIGNED, "signed")}.get(
                plain.casefold()
            )
        case "choice":
            return None
        case "barcode":
            return text.strip()
    return plain


def _options(plain: str, field: Field) -> str:
    """In the template's order."""
    known = {canonical(option).casefold(): option for option in field.options}
    known |= {canonical(option): option for option in field.options}
    parts = re.split(r"[\s,،;؛|+]+", plain) if field.multiple and plain not in known else [plain]
    chosen = {
        known.get(part) or known.get(re.sub(r"\.0+$", "", part.casefold()))
        for part in parts
        if part
    }
    return "" if None in chosen else " ".join(name for name in field.options if name in chosen)


def _number(plain: str, field: Field) -> str:
    if field.check == "date":
        return _date(plain)
    plain = re.sub(r"[ '’]", "", _CURRENCY.sub("", plain))
    if field.check == "amount":
        plain = re.sub(r"[.,/]00?$", "", plain.strip("-=#×/"))
    elif field.check != "decimal":
        plain = re.sub(r"^IR|\.0$", "", plain, flags=re.IGNORECASE)
    if field.check == "mobile":
        plain = re.sub(r"^(\+|00)?98(?=9\d{9}$)", "0", re.sub(r"[-()]", "", plain))
    if not re.fullmatch(r"[0-9]+([-/.,،٬][0-9]+)*", plain):
        return ""
    if plain.isdecimal() and field.check not in ("amount", "decimal"):
        plain = plain.zfill(field.rules.length or _LENGTHS.get(field.check or "", 0))
    # What has not its kind's shape may still be just what is written.
    return value_of(plain, KINDS[field.check] if field.check else None) or plain


def _date(plain: str) -> str:
    """The year comes first, unless it has four digits and is last."""
    parts = re.findall(r"[0-9]+|[^\W\d_]+", _TIME.sub("", plain).casefold().replace("ماه", ""))
    has_name = any(part in _MONTH_NUMBERS for part in parts)
    parts = [str(_MONTH_NUMBERS.get(part, part)) for part in parts]
    if len(parts) == 1 and len(parts[0]) in (6, 8):
        parts = [parts[0][:-4], parts[0][-4:-2], parts[0][-2:]]
    if len(parts) != 3 or not all(re.fullmatch("[0-9]{1,4}", part) for part in parts):
        return ""
    if int(parts[0]) in _GREGORIAN:
        with suppress(ValueError):
            year, month, day = map(int, parts)
            return str(f"{jdatetime.date.fromgregorian(year=year, month=month, day=day):%Y/%m/%d}")
    if len(parts[2]) == 4 or (has_name and len(parts[0]) < 4):
        parts.reverse()
    # With a Gregorian year last, nothing says whether the day or the month is first.
    return "" if int(parts[0]) in _GREGORIAN else value_of("/".join(parts), KINDS["date"])


def written_digits(value: str, field: Field) -> set[str]:
    """The digits, without separators, of each usual way to write the value on paper."""
    if field.check == "date":
        year, *rest = value.split("/")
        months, days = ({part, part.removeprefix("0")} for part in rest)
        return {y + m + d for y in (year, year[2:]) for m in months for d in days}
    digits = re.sub(r"\D", "", value)
    if field.check == "decimal":
        return {before + digits + after for before in ("", "0") for after in ("", "0", "00")}
    return {digits}
