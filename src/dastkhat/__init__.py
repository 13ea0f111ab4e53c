"""Recognisers of handwritten Persian digits and letters."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dastkhat.api import Recognizer
    from dastkhat.core.errors import DastkhatError
    from dastkhat.core.estimator import Classifier, Extractor, Preprocessor, Sieve
    from dastkhat.form_api import FormReader
    from dastkhat.forms.records import FieldReading, FormReading
    from dastkhat.lifecycle.promotion import Decision
    from dastkhat.project_api import Project
    from dastkhat.recognition.records import Prediction, Reading
    from dastkhat.script_api import run_stage, run_study

__all__ = [
    "Classifier", "DastkhatError", "Decision", "Extractor", "FieldReading", "FormReader",
    "FormReading", "Prediction", "Preprocessor", "Project", "Reading", "Recognizer", "Sieve",
    "run_stage", "run_study",
]  # fmt: skip
_HOMES = {
    "Classifier": "core.estimator",
    "DastkhatError": "core.errors",
    "Decision": "lifecycle.promotion",
    "Extractor": "core.estimator",
    "FieldReading": "forms.records",
    "FormReader": "form_api",
    "FormReading": "forms.records",
    "Prediction": "recognition.records",
    "Preprocessor": "core.estimator",
    "Project": "project_api",
    "Reading": "recognition.records",
    "Recognizer": "api",
    "Sieve": "core.estimator",
    "run_stage": "script_api",
    "run_study": "script_api",
}


def __getattr__(name: str) -> Any:
    # Lazy, so that a pipeline stage imports only the modules it declares.
    if name not in _HOMES:
        raise AttributeError(f"module 'dastkhat' has no attribute {name!r}")
    return getattr(import_module(f"dastkhat.{_HOMES[name]}"), name)
