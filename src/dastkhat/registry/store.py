"""Where MLflow keeps things: the project's own SQLite file, or a server."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self
from urllib.parse import urlsplit

from dastkhat.core import layout
from dastkhat.core.errors import DastkhatError
from dastkhat.core.files import atomic
from dastkhat.project.root import find_root

EXPERIMENT = "dastkhat"
HASH_TAG = "model_sha256"
RAW_TAG = "raw_sources"
SOURCES_FILE = "sources.json"
_ARTIFACTS = "mlruns"
_PATH_COLUMNS = (
    ("experiments", "artifact_location"),
    ("runs", "artifact_uri"),
    ("logged_models", "artifact_location"),
    ("model_versions", "source"),
    ("model_versions", "storage_location"),
)


def model_name(dataset: str, demo: bool = False) -> str:
    return f"dastkhat-{dataset}" + "-demo" * demo


@dataclass(frozen=True)
class Store:
    """`database` is the embedded store's file, and None if MLFLOW_TRACKING_URI names another."""

    uri: str
    cache: Path
    database: Path | None = None

    @classmethod
    def locate(cls) -> Self:
        root, uri = find_root(), os.environ.get("MLFLOW_TRACKING_URI")
        home = root / layout.STATE if root else Path.home() / ".cache" / "dastkhat"
        if root and uri in (None, "", _sqlite_uri(root / "mlflow.db")):
            return cls(_sqlite_uri(root / "mlflow.db"), home / "models", root / "mlflow.db")
        if not uri:
            raise DastkhatError(
                "there is no registry here. Run this in a dastkhat project, set "
                "MLFLOW_TRACKING_URI, or give a model's path with --model."
            )
        return cls(uri, home / "models")

    @property
    def is_server(self) -> bool:
        return self.uri.startswith(("http://", "https://"))

    @property
    def shown(self) -> str:
        """The address without any password in it."""
        parts = urlsplit(self.uri)
        return self.uri.replace(parts.netloc, parts.netloc.rpartition("@")[2], 1)

    def check_reachable(self) -> None:
        """MLflow's client would retry for minutes."""
        from urllib.error import HTTPError
        from urllib.request import urlopen

        try:
            urlopen(f"{self.shown.rstrip('/')}/health", timeout=5).close()
        except HTTPError:
            return  # it answered, and the client knows how to log in
        except (OSError, ValueError) as error:
            if "CERTIFICATE" in str(error):
                return  # the client has certificate settings of its own
            cause = getattr(error, "reason", error)
            raise DastkhatError(
                f"the MLflow server at {self.shown} does not answer ({cause}). "
                "The pipeline's outputs are intact; once it is back, `dastkhat publish` catches up."
            ) from None

    def follow_move(self) -> None:
        """MLflow stores absolute paths. Rewrite them if the project is no longer where it was."""
        assert self.database
        here = (self.database.parent / _ARTIFACTS).as_uri()
        with closing(sqlite3.connect(self.database, timeout=30)) as db, db:
            query = "SELECT artifact_location FROM experiments WHERE name = ?"
            found = db.execute(query, [EXPERIMENT]).fetchone()
            if found and found[0] != here:
                for table, column in _PATH_COLUMNS:
                    db.execute(
                        f"UPDATE {table} SET {column} = replace({column}, ?, ?)", [found[0], here]
                    )

    @contextmanager
    def client(self) -> Iterator[Any]:
        """MLflow's client, with its failures as ours."""
        if self.is_server:
            self.check_reachable()
        import mlflow
        from mlflow.exceptions import MlflowException

        try:
            if self.database:
                self._create_database()
                self.follow_move()
            mlflow.set_tracking_uri(self.uri)
            yield mlflow.MlflowClient(self.uri)
        except (MlflowException, sqlite3.Error) as error:
            raise DastkhatError(f"MLflow at {self.shown}: {error}") from None

    def experiment(self, client: Any) -> str:
        found = client.get_experiment_by_name(EXPERIMENT)
        if found:
            return str(found.experiment_id)
        location = (self.database.parent / _ARTIFACTS).as_uri() if self.database else None
        return str(client.create_experiment(EXPERIMENT, location))

    def _create_database(self) -> None:
        """Under another name first, as MLflow cannot open one whose migrations were cut short."""
        from mlflow import MlflowClient

        if self.database and not self.database.exists():
            with atomic(self.database) as scratch:
                MlflowClient(_sqlite_uri(scratch)).search_experiments()


def _sqlite_uri(path: Path) -> str:
    return f"sqlite:///{path}"
