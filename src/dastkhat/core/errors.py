"""Failures that the user can act on. They are shown without a traceback."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager


class DastkhatError(Exception):
    """Base of every expected failure. The message names the file and the cause."""


class DataError(DastkhatError, ValueError):
    """A data file or picture cannot be used."""


class SettingError(DastkhatError, ValueError):
    """A parameter is unknown, missing or out of range."""


class OptionError(SettingError):
    """A job's options make no sense, whatever the files hold. The command exits with 2."""


class ModelError(DastkhatError):
    """A model cannot be found or loaded."""


def notify(message: str) -> None:
    """Tell the user something that is not a result."""
    print(message, file=sys.stderr, flush=True)


@contextmanager
def exit_on_error() -> Iterator[None]:
    """Turn an expected failure into one message and exit code 1."""
    try:
        yield
    except BrokenPipeError:
        raise
    except (DastkhatError, OSError) as error:
        notify(f"error: {error}")
        raise SystemExit(1) from None
