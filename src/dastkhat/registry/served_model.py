"""The pyfunc model. MLflow stores this file as the model's code."""

from dataclasses import asdict
from typing import Any

import pandas as pd
from mlflow.models import set_model
from mlflow.pyfunc import PythonModel

from dastkhat import Recognizer


class ServedRecognizer(PythonModel):
    """Takes a column `image` of files' bytes and an optional `source`, and gives a record a row.
    Of a file with several pages it reads the first."""

    def load_context(self, context: Any) -> None:
        self.recognizer = Recognizer.load(context.artifacts["model"])

    def predict(self, context: Any, model_input: pd.DataFrame, params: Any = None) -> pd.DataFrame:
        records = []
        for position, row in enumerate(model_input.to_dict("records")):
            # Anything but bytes could be taken for a path on the server.
            image = row["image"] if isinstance(row["image"], bytes | bytearray) else b""
            source = row["source"] if isinstance(row.get("source"), str) else str(position)
            record = asdict(next(self.recognizer.iter_predict([image])))
            records.append({**record, "source": source})
        return pd.DataFrame(records)


set_model(ServedRecognizer())
