"""The public `Recognizer`, which joins the registry to recognition."""

import os
from typing import Self

from dastkhat.recognition import recognizer


class Recognizer(recognizer.Recognizer):
    __doc__ = recognizer.Recognizer.__doc__

    @classmethod
    def load(
        cls, path: str | os.PathLike[str], *, methods: str | os.PathLike[str] | None = None
    ) -> Self:
        """Load a model file, or an MLflow URI such as `models:/dastkhat-digits@champion`.

        If the model uses a method of your own, `methods` is the folder that has its module.
        """
        if str(path).startswith(("models:/", "runs:/")):
            from dastkhat.registry.lookup import model_file

            path = model_file(str(path))
        return super().load(path, methods=methods)
