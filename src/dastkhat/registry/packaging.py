"""Logging a model file as an MLflow pyfunc model."""

import io
import shutil
import tempfile
import warnings
from importlib.metadata import version
from pathlib import Path

import numpy as np
from PIL import Image

from dastkhat.core.glyphs import pad
from dastkhat.datasets.demo import draw

_PACKAGE = Path(__file__).resolve().parents[1]
_NEEDED = (
    "jdatetime",
    "loky",
    "mlflow",
    "numpy",
    "opencv-python-headless",
    "pandas",
    "pillow",
    "pillow-heif",
    "pypdfium2",
    "scikit-image",
    "scipy",
    "threadpoolctl",
)


def log_pyfunc(model: Path, rebuild: Path, run_id: str) -> str:
    """Returns the logged model's id. The library goes with it, as no index serves it, and so does
    the folder `rebuild`."""
    import mlflow
    import pandas as pd
    from mlflow.models import ModelSignature
    from mlflow.types import ColSpec, Schema

    outputs = (
        "source",
        "label",
        "text",
        "confidence",
        "status",
        "error",
        "model",
        "reason",
        "pages",
    )
    signature = ModelSignature(
        Schema([ColSpec("binary", "image"), ColSpec("string", "source", required=False)]),
        Schema([ColSpec("double" if name == "confidence" else "string", name) for name in outputs]),
    )
    with (
        tempfile.TemporaryDirectory() as folder,
        warnings.catch_warnings(),
        mlflow.start_run(run_id),
    ):
        warnings.simplefilter("ignore")
        code = Path(folder, "dastkhat")
        shutil.copytree(_PACKAGE, code, ignore=shutil.ignore_patterns("__pycache__", "template"))
        logged = mlflow.pyfunc.log_model(
            name="model",
            python_model=str(Path(__file__).with_name("served_model.py")),
            artifacts={"model": str(model), "rebuild": str(rebuild)},
            code_paths=[str(code)],
            signature=signature,
            input_example=pd.DataFrame({"image": [_example()]}),
            pip_requirements=[f"{name}=={version(name)}" for name in _NEEDED],
        )
    return str(logged.model_id)


def _example() -> bytes:
    """A generated ۳, so that no image of the data goes with the model."""
    glyph = pad(draw("digits", 3, np.random.default_rng(0)), 8)
    Image.fromarray(255 - glyph).save(picture := io.BytesIO(), "PNG")
    return picture.getvalue()
