"""The pyfunc model. MLflow stores this file as the model's code."""

import json
from dataclasses import asdict
from typing import Any

import pandas as pd
from mlflow.models import set_model
from mlflow.pyfunc import PythonModel

from dastkhat import Recognizer


class ServedRecognizer(PythonModel):
    """Takes a column `image` of files' bytes and an optional `source`, and gives a record a row.

    Callers match rows by position, so a zip, TIFF or PDF gives the record of its first picture.
    The column `pages` holds those of all its pictures, as JSON.
    """

    def load_context(self, context: Any) -> None:
        self.recognizer = Recognizer.load(context.artifacts["model"])

    def predict(self, context: Any, model_input: pd.DataFrame, params: Any = None) -> pd.DataFrame:
        records = []
        for position, row in enumerate(model_input.to_dict("records")):
            # Anything but bytes could be taken for a path on the server.
            image = row["image"] if isinstance(row["image"], bytes | bytearray) else b""
            source = row["source"] if isinstance(row.get("source"), str) else str(position)
            pages = [
                {**asdict(record), "source": source + record.source.removeprefix("0")}
                for record in self.recognizer.iter_predict([image])
            ]
            as_json = json.dumps(pages, ensure_ascii=False)
            records.append({**pages[0], "source": source, "pages": as_json})
        return pd.DataFrame(records)


set_model(ServedRecognizer())
