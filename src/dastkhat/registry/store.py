"""Where MLflow keeps things: the project's own SQLite file, or a server."""

import os
import shlex
import sqlite3
import textwrap
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from dastkhat.core import layout
from dastkhat.core.errors import DastkhatError
from dastkhat.core.files import atomic
from dastkhat.core.layout import find_root
from dastkhat.project.identity import project_name
from dastkhat.project.network import bypass_for_loopback, first_cause, without_password

HASH_TAG = "model_sha256"
RAW_TAG = "raw_sources"
SOURCES_FILE = "sources.json"
# A server that is up answers a plain request far sooner than this.
PROBE_SECONDS = 5
# MLflow quotes the whole page of whatever else answered.
_LONGEST_CAUSE = 500
_ARTIFACTS = "mlruns"
_ELSEWHERE_QUERY = f"""
    SELECT DISTINCT artifact_location FROM experiments
    WHERE name LIKE 'dastkhat%' AND artifact_location LIKE '%/{_ARTIFACTS}'
    AND artifact_location != ?
"""
_PATH_COLUMNS = (
    ("experiments", "artifact_location"),
    ("runs", "artifact_uri"),
    ("logged_models", "artifact_location"),
    ("model_versions", "source"),
    ("model_versions", "storage_location"),
)


def experiment_name() -> str:
    project = project_name()
    return f"dastkhat-{project}" if project else "dastkhat"


def model_name(dataset: str, demo: bool = False) -> str:
    return f"{experiment_name()}-{dataset}" + "-demo" * demo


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
                "MLFLOW_TRACKING_URI, or give a model's path."
            )
        bypass_for_loopback(uri)
        return cls(uri, home / "models")

    @property
    def is_empty(self) -> bool:
        """Whether it is the embedded store, and has yet to be made."""
        return self.database is not None and not self.database.exists()

    @property
    def is_server(self) -> bool:
        return self.uri.startswith(("http://", "https://"))

    @property
    def shown(self) -> str:
        return without_password(self.uri)

    def check_reachable(self) -> None:
        """MLflow's client would retry for minutes."""
        import requests

        try:
            # Any answer will do, as the client knows how to log in.
            requests.get(f"{self.shown.rstrip('/')}/health", timeout=PROBE_SECONDS)
        except requests.exceptions.SSLError:
            return  # the client has certificate settings of its own
        except (OSError, ValueError) as error:
            cause = first_cause(error)
            raise DastkhatError(
                f"the MLflow server at {self.shown} does not answer ({cause}). "
                "The pipeline's outputs are intact; once it is back, `dastkhat publish` catches up."
            ) from None

    def follow_move(self) -> None:
        """MLflow stores absolute paths. Rewrite them if the project is no longer where it was."""
        assert self.database
        here = (self.database.parent / _ARTIFACTS).as_uri()
        with closing(sqlite3.connect(self.database, timeout=30)) as db, db:
            for (before,) in db.execute(_ELSEWHERE_QUERY, [here]).fetchall():
                for table, column in _PATH_COLUMNS:
                    db.execute(
                        f"UPDATE {table} SET {column} = replace({column}, ?, ?)", [before, here]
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
            cause = textwrap.shorten(str(error), _LONGEST_CAUSE)
            raise DastkhatError(f"MLflow at {self.shown}: {cause}") from None

    def experiment(self, client: Any) -> str:
        found = client.get_experiment_by_name(name := experiment_name())
        if found and found.lifecycle_stage == "deleted":
            raise DastkhatError(
                f"the experiment {name} at {self.shown} was deleted, and MLflow keeps its name "
                f"taken. Bring it back with `MLFLOW_TRACKING_URI={shlex.quote(self.shown)} mlflow "
                f"experiments restore -x {found.experiment_id}`."
            )
        if found:
            return str(found.experiment_id)
        location = (self.database.parent / _ARTIFACTS).as_uri() if self.database else None
        return str(client.create_experiment(name, location))

    def _create_database(self) -> None:
        """Under another name first, as MLflow cannot open one whose migrations were cut short."""
        from mlflow import MlflowClient

        if self.database and not self.database.exists():
            with atomic(self.database) as scratch:
                MlflowClient(_sqlite_uri(scratch)).search_experiments()


def _sqlite_uri(path: Path) -> str:
    return f"sqlite:///{path}"
