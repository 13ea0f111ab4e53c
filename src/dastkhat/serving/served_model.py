"""The pyfunc model. MLflow stores this file with each version, so it uses only public names."""

import base64
import json
import logging
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from typing import Any

import pandas as pd
from mlflow.exceptions import MlflowException
from mlflow.models import set_model
from mlflow.pyfunc import PythonModel

from dastkhat import DastkhatError, Recognizer

# No picture format opens with this much of base64's alphabet, and then keeps to it.
_BASE64 = re.compile(rb"[A-Za-z0-9+/]{16}[A-Za-z0-9+/\r\n]*={0,2}\s*")


class ServedRecognizer(PythonModel):
    """Takes a column `image` of files' bytes and an optional `source`, and gives a record a row.

    The parameter `mode` is `predict` or `read`, and the latter takes `length` and `kind`.
    Callers match rows by position, so a zip, TIFF or PDF gives the record of its first picture.
    The column `pages` holds those of all its pictures, as JSON.
    """

    def load_context(self, context: Any) -> None:
        # An earlier release, which the caller may have imported already, takes no `methods`.
        own = {"methods": context.artifacts["methods"]} if "methods" in context.artifacts else {}
        self.recognizer = Recognizer.load(context.artifacts["model"], **own)
        if self.recognizer.demo:
            logging.getLogger("dastkhat").warning("DEMO model: it was trained on generated glyphs")

    def predict(self, context: Any, model_input: pd.DataFrame, params: Any = None) -> pd.DataFrame:
        try:
            # Chosen once, so that one model answers all of a request.
            recognise = _chosen(self.recognizer, **(params or {}))
            rows = enumerate(model_input.to_dict("records"))
            return pd.DataFrame([_answer(recognise, row, position) for position, row in rows])
        except DastkhatError as error:
            raise MlflowException.invalid_parameter_value(str(error)) from None


def _chosen(
    recognizer: Recognizer, mode: str = "predict", length: int = 0, kind: str = ""
) -> Callable[[Any], Iterator[Any]]:
    if mode == "read":
        return partial(recognizer.iter_read, length=length or None, kind=kind or None)
    if mode != "predict":
        raise DastkhatError(f"mode must be predict or read, not {mode!r}")
    if length or kind:
        raise DastkhatError("length and kind are for the mode read")
    return recognizer.iter_predict


def _answer(
    recognise: Callable[[Any], Iterator[Any]], row: dict[str, Any], position: int
) -> dict[str, Any]:
    source = str(position if pd.isna(row.get("source")) else row["source"])
    pages = [
        {**asdict(record), "source": source + record.source.removeprefix("0")}
        for record in recognise([_file_bytes(row["image"])])
    ]
    answer = {**pages[0], "source": source, "pages": json.dumps(pages, ensure_ascii=False)}
    # An earlier release, which the caller may have imported already, gives no codes.
    answer["reason_codes"] = list(answer.get("reason_codes", ()))
    if "digits" in answer:
        answer["digits"] = json.dumps(answer["digits"], ensure_ascii=False)
    return answer


def _file_bytes(image: Any) -> bytes:
    """MLflow decodes base64 only in its two dataframe formats, and not in `inputs`, `instances` or
    CSV. The result is always bytes, as text would be taken for a path on the server."""
    if isinstance(image, str):
        image = image.encode(errors="replace")
    if not isinstance(image, bytes | bytearray):
        return b""
    if _BASE64.fullmatch(image):
        with suppress(ValueError):  # what is left undecoded is reported as no picture
            return base64.b64decode(image)
    return bytes(image)


set_model(ServedRecognizer())
