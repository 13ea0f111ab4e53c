"""A model's file: a zip of one JSON document, NumPy arrays, skops data and ONNX. No pickle."""

import copy
import json
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from dastkhat.core.errors import ModelError
from dastkhat.core.files import atomic
from dastkhat.core.own_code import is_reference
from dastkhat.models import skops_data

FORMAT = "dastkhat-model"
FORMAT_VERSION = 4
# A model is written as the oldest version that can hold it, which more releases can read. 3 added
# skops data and a project's modules, and 4 these keys.
_SINCE_4: dict[str, Any] = {"style_thresholds": [], "vote": None}
_DOCUMENT = "model.json"


def write_model_file(path: Path, content: dict[str, Any]) -> None:
    members: dict[str, np.ndarray | bytes] = {}

    def set_aside(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            members[name := f"{len(members)}.npy"] = value
            return {"$array": name}
        if isinstance(value, bytes):
            members[name := f"{len(members)}.onnx"] = value
            return {"$onnx": name}
        if skops_data.is_sklearn(value):
            members[name := f"{len(members)}.skops"] = skops_data.dumps(value)
            return {"$skops": name}
        if isinstance(value, np.generic):
            return value.item()
        raise TypeError(f"it holds a {type(value).__name__}")

    try:
        plain = json.loads(json.dumps(content, default=set_aside))
    except (TypeError, ValueError) as error:
        raise ModelError(f"{path}: the model cannot be stored, as {error}") from None
    has_skops = any(name.endswith(".skops") for name in members)
    has_own = any(is_reference(part["method"]) for part in plain["parts"].values())
    if any(plain[key] for key in _SINCE_4):
        version = 4
    else:
        version = 3 if has_skops or has_own else 2
        plain = {key: value for key, value in plain.items() if key not in _SINCE_4}
    document = {"format": FORMAT, "format_version": version, **plain}
    # A bare ZipInfo carries a fixed date, which keeps the file byte-identical.
    with atomic(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        text = json.dumps(document, ensure_ascii=False, indent=1)
        archive.writestr(zipfile.ZipInfo(_DOCUMENT), text)
        for name, member in members.items():
            with archive.open(zipfile.ZipInfo(name), "w", force_zip64=True) as file:
                if isinstance(member, bytes):
                    file.write(member)
                else:
                    np.lib.format.write_array(file, member, allow_pickle=False)


@contextmanager
def read_model_file(path: Path) -> Iterator[dict[str, Any]]:
    """Yields its content in today's form. What the block finds missing from that is damage too."""
    try:
        with zipfile.ZipFile(path) as archive:
            text = archive.read(_DOCUMENT)
            _check_format(json.loads(text), path)
            content = json.loads(text, object_hook=lambda node: _decode(node, archive))
        if content["format_version"] == 1:
            content |= {"blend": [], "seen": {}}
        yield copy.deepcopy(_SINCE_4) | content
    except OSError as error:
        raise ModelError(f"{path}: cannot open the model ({error.strerror})") from None
    except ImportError as error:
        raise ModelError(f"{path}: needs scikit-learn and skops as in training ({error})") from None
    except (zipfile.BadZipFile, KeyError, ValueError, TypeError, AttributeError) as error:
        raise ModelError(f"{path}: not a dastkhat model, or a damaged one ({error})") from None


def holds_sklearn(path: Path) -> bool:
    with zipfile.ZipFile(path) as archive:
        return any(name.endswith(".skops") for name in archive.namelist())


def _check_format(content: dict[str, Any], path: Path) -> None:
    if content["format"] != FORMAT:
        raise ValueError(f"its format is {content['format']!r}")
    if content["format_version"] > FORMAT_VERSION:
        raise ModelError(
            f"{path}: the model has format version {content['format_version']}, and this dastkhat "
            f"reads up to {FORMAT_VERSION}. Upgrade dastkhat."
        )


def _decode(node: dict[str, Any], archive: zipfile.ZipFile) -> Any:
    if "$skops" in node:
        return skops_data.loads(archive.read(node["$skops"]))
    if "$onnx" in node:
        return archive.read(node["$onnx"])
    if "$array" not in node:
        return node
    with archive.open(node["$array"]) as member:
        return np.lib.format.read_array(member, allow_pickle=False)
