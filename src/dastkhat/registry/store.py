"""Where MLflow keeps things: the project's own SQLite file, or a server."""

import os
import shlex
import sqlite3
import tempfile
import textwrap
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from dastkhat.core import layout
from dastkhat.core.errors import DastkhatError
from dastkhat.project.folder import ProjectFolder
from dastkhat.system.environment import variables
from dastkhat.system.network import bypass_for_loopback, first_cause, sqlite_url, without_password

HASH_TAG = "model_sha256"
RAW_TAG = "raw_sources"
SOURCES_FILE = "sources.json"
# What the names of its figures on the held-out forms start with.
FORMS_METRIC = "forms/"
# A server that is up answers a plain request far sooner than this.
PROBE_SECONDS = 5
# MLflow quotes the whole page of whatever else answered.
_LONGEST_CAUSE = 500
_URI_VARIABLE = "MLFLOW_TRACKING_URI"
# So that the file is closed after each query. Windows cannot rename or move one that is open.
_NO_POOL = {"MLFLOW_SQLALCHEMYSTORE_POOLCLASS": "NullPool"}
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


@dataclass(frozen=True)
class Store:
    """`database` is the embedded store's file, and None if MLFLOW_TRACKING_URI names another."""

    uri: str
    project: ProjectFolder | None
    database: Path | None = None

    @classmethod
    def locate(cls, project: ProjectFolder | None = None) -> Self:
        """By default, that of the project which the current folder is in."""
        project, uri = project or ProjectFolder.nearest(), os.environ.get(_URI_VARIABLE)
        if project:
            database = project / "mlflow.db"
            if uri in (None, "", sqlite_url(database), f"sqlite:///{database}"):
                return cls(sqlite_url(database), project, database)
        if not uri:
            raise DastkhatError(
                "there is no registry here. Run this in a dastkhat project, set "
                "MLFLOW_TRACKING_URI, or give a model's path."
            )
        bypass_for_loopback(uri)
        return cls(uri, project)

    @property
    def cache(self) -> Path:
        """The folder with copies of registered models."""
        home = self.project / layout.STATE if self.project else Path.home() / ".cache" / "dastkhat"
        return home / "models"

    @cached_property
    def experiment_name(self) -> str:
        name = self.project and self.project.name()
        return f"dastkhat-{name}" if name else "dastkhat"

    def model_name(self, dataset: str, demo: bool = False) -> str:
        return f"{self.experiment_name}-{dataset}" + "-demo" * demo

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
        """MLflow stores absolute paths, and its API cannot change them. Rewrite them in its
        tables if the project is no longer where it was."""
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
            with variables(**_NO_POOL if self.database else {}), _tracking_to(self.uri):
                if self.database:
                    self._create_database()
                    self.follow_move()
                yield mlflow.MlflowClient(
                    self.uri, os.environ.get("MLFLOW_REGISTRY_URI") or self.uri
                )
        except (MlflowException, sqlite3.Error) as error:
            cause = textwrap.shorten(str(error), _LONGEST_CAUSE)
            raise DastkhatError(f"MLflow at {self.shown}: {cause}") from None

    def experiment(self, client: Any) -> str:
        found = client.get_experiment_by_name(name := self.experiment_name)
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
            with tempfile.TemporaryDirectory(".partial", ".", self.database.parent) as folder:
                MlflowClient(sqlite_url(scratch := Path(folder, "new.db"))).search_experiments()
                scratch.replace(self.database)


@contextmanager
def _tracking_to(uri: str) -> Iterator[None]:
    """Some of MLflow's functions take no client. What the caller's program had set is put back."""
    import mlflow

    before = mlflow.get_tracking_uri() if mlflow.is_tracking_uri_set() else None
    is_from_variable = before == os.environ.get(_URI_VARIABLE)
    with variables(**{_URI_VARIABLE: uri}):
        mlflow.set_tracking_uri(uri)
        try:
            yield
        finally:
            mlflow.set_tracking_uri(None if is_from_variable else before)  # type: ignore[arg-type]
