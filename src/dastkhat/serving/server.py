"""MLflow's scoring server, around a model that follows the champion."""

import socket
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import uvicorn
from mlflow.models import Model
from mlflow.pyfunc import PyFuncModel, scoring_server

from dastkhat.api import Recognizer
from dastkhat.core.errors import DastkhatError, ModelError, notify
from dastkhat.registry.packaging import signature
from dastkhat.serving.served_model import ServedRecognizer

# A look at the registry takes milliseconds, and a promotion should show well within a minute.
_POLL_SECONDS = 5


class Follower:
    """Answers with the model in the file that `locate` last named."""

    def __init__(self, locate: Callable[[], Path]) -> None:
        self._locate, self._served, self._complaint = locate, ServedRecognizer(), ""
        self._path = locate()
        self._take(Recognizer.load(self._path))

    def predict(self, data: Any, params: dict[str, Any] | None = None) -> Any:
        return self._served.predict(None, data, params)

    def follow(self) -> None:
        while True:
            time.sleep(_POLL_SECONDS)
            self.refresh()

    def refresh(self) -> None:
        """Whatever goes wrong, the model in hand keeps answering."""
        try:
            if (path := self._locate()) != self._path:
                recognizer = Recognizer.load(path)
                if recognizer.demo and not self._served.recognizer.demo:
                    raise ModelError("only a demo model is left in the registry")
                self._take(recognizer)
                self._path = path
            self._complaint = ""
        except Exception as error:
            if str(error) != self._complaint:
                notify(f"warning: still serving {self._served.recognizer.name}, as {error}")
            self._complaint = str(error)

    def _take(self, recognizer: Recognizer) -> None:
        # Requests under way finish with the one that they began with.
        self._served.recognizer = recognizer
        notify(f"Serving {recognizer.name}" + ", a DEMO model" * recognizer.demo)


def serve(locate: Callable[[], Path], host: str, port: int) -> None:
    """Runs until it is interrupted or terminated."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise DastkhatError(f"cannot listen on {host}, port {port} ({error.strerror})") from None
    follower = Follower(locate)
    described = Model(signature=signature(), flavors={"python_function": {}})
    app = scoring_server.init(PyFuncModel(described, follower))
    threading.Thread(target=follower.follow, daemon=True).start()
    notify(f"Listening at http://{host}:{port}/invocations. Ctrl-C stops it.")
    uvicorn.Server(uvicorn.Config(app, log_level="warning")).run([listener])
