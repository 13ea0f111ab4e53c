"""Logging a model file as an MLflow pyfunc model."""

import io
import shutil
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import distributions, packages_distributions, version
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from dastkhat.core.own_code import OwnCode
from dastkhat.datasets.demo import draw
from dastkhat.glyphs.geometry import pad
from dastkhat.models.model_file import holds_sklearn
from dastkhat.project.library import copy_library
from dastkhat.project.template import PACKAGE

_NEEDED = (
    "jdatetime",
    "loky",
    "mlflow",
    "numpy",
    "opencv-python-headless",
    "pandas",
    "pillow",
    "pypdfium2",
    "pywavelets",
    "scikit-image",
    "scipy",
    "threadpoolctl",
)
# A user may have removed the first, for its licence.
_HEIF_DECODERS = ("pillow-heif", "pi-heif-decoder")


def signature() -> Any:
    """Callers rely on these names and their order. Each mode has columns that the other lacks."""
    from mlflow.models import ModelSignature
    from mlflow.types import ColSpec, DataType, ParamSchema, ParamSpec, Schema
    from mlflow.types.schema import Array

    names = ("source", "label", "text", "confidence", "status", "error", "model", "reason", "pages")
    later, of_one_mode = ("reason_codes", "value"), ("label", "digits", "corrected_from", "value")
    types: dict[str, Any] = {"confidence": "double", "reason_codes": Array(DataType.string)}
    outputs: list[Any] = [
        ColSpec(types.get(name, "string"), name, name not in of_one_mode)
        for name in dict.fromkeys((*names, "digits", "corrected_from", *later))
    ]
    inputs: list[Any] = [ColSpec("binary", "image"), ColSpec("string", "source", required=False)]
    params = [
        ParamSpec("mode", "string", "predict"),
        ParamSpec("length", "long", 0),
        ParamSpec("kind", "string", ""),
    ]
    return ModelSignature(Schema(inputs), Schema(outputs), ParamSchema(params))


def log_pyfunc(model: Path, own: list[OwnCode], rebuild: Path, run_id: str) -> str:
    """Returns the logged model's id. The library goes with it, as no index serves it, and so do
    the project's `own` modules that it needs and the folder `rebuild`."""
    import mlflow
    import pandas as pd

    with (
        tempfile.TemporaryDirectory() as folder,
        warnings.catch_warnings(),
        _same_import_path(),
        mlflow.start_run(run_id),
    ):
        warnings.simplefilter("ignore")
        copy_library(code := Path(folder, "dastkhat"))
        # MLflow takes a path for a URI, so `%20` or `?` in the project's would mislead it.
        artifacts = {"model": str(shutil.copy(model, folder)), "rebuild": str(rebuild)}
        for module in own:
            module.write(Path(folder, "methods"))
            artifacts["methods"] = str(Path(folder, "methods"))
        logged = mlflow.pyfunc.log_model(
            name="model",
            python_model=str(PACKAGE / "serving" / "served_model.py"),
            artifacts=artifacts,
            code_paths=[str(code)],
            signature=signature(),
            input_example=pd.DataFrame({"image": [_example()]}),
            pip_requirements=[f"{name}=={version(name)}" for name in _requirements(model, own)],
        )
    return str(logged.model_id)


@contextmanager
def _same_import_path() -> Iterator[None]:
    """MLflow tries the model out, and leaves its scratch copy of the library on the path."""
    before = list(sys.path)
    try:
        yield
    finally:
        sys.path[:] = before


def _requirements(model: Path, own: list[OwnCode]) -> list[str]:
    imported = {name.partition(".")[0] for code in own for name in code.outside_imports()}
    if holds_sklearn(model):
        imported |= {"sklearn", "skops"}
    providers = packages_distributions() if imported else {}
    found = {name.lower() for top in imported - {"dastkhat"} for name in providers.get(top, [])}
    return sorted({*_NEEDED, *found, *filter(_is_installed, _HEIF_DECODERS)})


def _is_installed(package: str) -> bool:
    return any(distributions(name=package))


def _example() -> bytes:
    """A generated ۳, so that no image of the data goes with the model."""
    glyph = pad(draw("digits", 3, np.random.default_rng(0)), 8)
    Image.fromarray(255 - glyph).save(picture := io.BytesIO(), "PNG")
    return picture.getvalue()
