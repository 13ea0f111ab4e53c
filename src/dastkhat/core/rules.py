"""Checks on settings. A rule takes a value and its key, and returns the cleaned value."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Real
from typing import Any, NoReturn

from dastkhat.core.errors import SettingError
from dastkhat.core.text import ascii_digits

Rule = Callable[[Any, str], Any]


def refuse(key: str, expected: str, value: Any) -> NoReturn:
    raise SettingError(f"{key} must be {expected}, not {value!r}")


def suggest(word: Any, known: Iterable[str]) -> str:
    import difflib

    names = sorted(known)
    close = difflib.get_close_matches(str(word), names, n=1)
    return f"did you mean {close[0]}?" if close else f"known: {', '.join(names) or 'none'}"


def as_number(value: Any) -> Any:
    """YAML leaves numbers typed with Persian digits as text."""
    if isinstance(value, str) and re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", text := ascii_digits(value)):
        return float(text) if "." in text else int(text)
    return None if isinstance(value, bool) else value


def anything(value: Any, key: str) -> Any:
    return value


def whole(least: float) -> Rule:
    def check(value: Any, key: str) -> int:
        parsed = as_number(value)
        if not isinstance(parsed, Integral) or int(parsed) < least:
            refuse(key, "a whole number" + f" of at least {least}" * math.isfinite(least), value)
        return int(parsed)

    return check


def number(least: float, most: float = math.inf) -> Rule:
    def check(value: Any, key: str) -> float:
        parsed = as_number(value)
        parsed = float(parsed) if isinstance(parsed, Real) else math.nan
        if not (math.isfinite(parsed) and least <= parsed <= most):
            limits = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
            refuse(key, f"a number {limits}" if math.isfinite(least) else "a number", value)
        return float(parsed)

    return check


def choice(*options: str) -> Rule:
    def check(value: Any, key: str) -> str:
        if value not in options:
            refuse(key, f"one of {', '.join(options)}", value)
        return str(value)

    return check


def flag(value: Any, key: str) -> bool:
    if not isinstance(value, bool):
        refuse(key, "true or false", value)
    return value


def name(value: Any, key: str) -> str:
    # Names become parts of paths, commands and DVC's dotted parameter keys.
    if not isinstance(value, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]*", value):
        refuse(key, "a name of ASCII letters, digits, - and _ that starts with a letter", value)
    return value


def command(value: Any, key: str) -> str:
    if not isinstance(value, str) or not value.strip() or "\0" in value:
        refuse(key, "a shell command, as text", value)
    return value


def mapping(value: Any, key: str) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        refuse(key, "a mapping of keys to values", value)
    return dict(value)


def list_of(rule: Rule) -> Rule:
    def check(value: Any, key: str) -> list[Any]:
        if not isinstance(value, list | tuple):
            refuse(key, "a list", value)
        items = [rule(item, f"{key}[{index}]") for index, item in enumerate(value)]
        for index, item in enumerate(items):
            if item in items[:index]:
                raise SettingError(f"{key}[{index}] repeats an earlier entry")
        return items

    return check


def named(rule: Rule) -> Rule:
    """A mapping whose keys the user chooses."""
    return lambda value, key: {
        name(entry, f"each key of {key}"): rule(item, f"{key}.{entry}")
        for entry, item in mapping(value, key).items()
    }


def section(
    required: Mapping[str, Rule], optional: Mapping[str, Rule] | None = None, *, open: bool = False
) -> Rule:
    """A mapping with fixed keys. An `open` one passes further keys on to a method."""
    rules = {**required, **(optional or {})}

    def check(value: Any, key: str) -> dict[str, Any]:
        given, prefix = mapping(value, key or "the file"), f"{key}." if key else ""
        for entry in given:
            if entry in rules:
                given[entry] = rules[entry](given[entry], prefix + entry)
            elif not open:
                raise SettingError(f"unknown key {prefix}{entry} ({suggest(entry, rules)})")
        for entry in required:
            if entry not in given:
                raise SettingError(f"{prefix}{entry} is missing")
        return given

    return check
