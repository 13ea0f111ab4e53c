"""Recognisers of handwritten Persian digits and letters."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dastkhat.api import Recognizer
    from dastkhat.core.errors import DastkhatError
    from dastkhat.core.estimator import Classifier, Extractor, Preprocessor, Sieve
    from dastkhat.form_api import FormReader
    from dastkhat.forms.records import FieldReading, FormReading
    from dastkhat.recognition.records import Prediction, Reading

__all__ = [
    "Classifier", "DastkhatError", "Extractor", "FieldReading", "FormReader", "FormReading",
    "Prediction", "Preprocessor", "Reading", "Recognizer", "Sieve",
]  # fmt: skip
_HOMES = {
    "Classifier": "core.estimator",
    "DastkhatError": "core.errors",
    "Extractor": "core.estimator",
    "FieldReading": "forms.records",
    "FormReader": "form_api",
    "FormReading": "forms.records",
    "Prediction": "recognition.records",
    "Preprocessor": "core.estimator",
    "Reading": "recognition.records",
    "Recognizer": "api",
    "Sieve": "core.estimator",
}


def __getattr__(name: str) -> Any:
    # Lazy, so that a pipeline stage imports only the modules it declares.
    if name not in _HOMES:
        raise AttributeError(f"module 'dastkhat' has no attribute {name!r}")
    return getattr(import_module(f"dastkhat.{_HOMES[name]}"), name)
