"""A record's values as cells that a spreadsheet neither runs nor changes."""

import json
from typing import Any

from dastkhat.core.text import spreadsheet_safe

# Excel refuses a formula with a longer text in it.
_LONGEST_IN_FORMULA = 255


def csv_cell(key: str, value: Any, keep_zeros: bool) -> Any:
    if key == "digits":
        return json.dumps(value, ensure_ascii=False)
    if key == "reason_codes":
        return " ".join(value)
    if key in ("text", "corrected_from", "value") and keep_zeros and _is_converted(value):
        return '="{}"'.format(value.replace('"', '""'))
    return spreadsheet_safe(value) if isinstance(value, str) else value


def _is_converted(text: str) -> bool:
    """Whether a spreadsheet may take it for a number or a date, as it does 12.500 and 1-2."""
    is_plain = text.isprintable() and spreadsheet_safe(text) == text
    return is_plain and len(text) <= _LONGEST_IN_FORMULA and any(map(str.isdecimal, text))
