"""Recognisers of handwritten Persian digits and letters."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dastkhat.core.errors import DastkhatError
    from dastkhat.recognizer import Prediction, Reading, Recognizer

__all__ = ["DastkhatError", "Prediction", "Reading", "Recognizer"]


def __getattr__(name: str) -> Any:
    # Lazy, so that a pipeline stage imports only the modules it declares.
    if name not in __all__:
        raise AttributeError(f"module 'dastkhat' has no attribute {name!r}")
    module = "core.errors" if name == "DastkhatError" else "recognizer"
    return getattr(import_module(f"dastkhat.{module}"), name)
