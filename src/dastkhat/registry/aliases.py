"""Which version an alias names. MLflow takes seconds to import, so it is asked last."""

import os
import re
import sqlite3
from contextlib import closing
from typing import NamedTuple

from dastkhat.core.errors import ModelError
from dastkhat.registry.store import PROBE_SECONDS, Store

_VERSION_QUERY = """
    SELECT version FROM registered_model_aliases JOIN model_versions USING (name, version)
    WHERE name = ? AND alias = ? AND current_stage != 'Deleted_Internal'
"""
# With one of these, a plain request to the tracking server would ask the wrong registry.
_REDIRECTIONS = ("MLFLOW_REGISTRY_URI", "MLFLOW_WORKSPACE")


class NoSuchAlias(ModelError):
    """The registry itself said that no version has this name and alias."""


class NoSuchModel(NoSuchAlias):
    """Nothing at all is registered under the name."""


class Version(NamedTuple):
    number: int
    tags: dict[str, str]


def find_version(store: Store, name: str, alias: str) -> Version:
    """Raises NoSuchAlias, or another DastkhatError if the registry cannot say."""
    if store.is_empty:
        raise _missing(NoSuchModel, store, name, alias)
    quickly = _from_database if store.database else _from_server
    # MLflow works `latest` out; it is in no table.
    found = None if alias.lower() == "latest" else quickly(store, name, alias)
    return found or _from_client(store, name, alias)


def _missing(kind: type[NoSuchAlias], store: Store, name: str, alias: str) -> NoSuchAlias:
    return kind(f"{store.shown} has no model {name}@{alias}. Run `dastkhat retrain`.")


def _from_database(store: Store, name: str, alias: str) -> Version | None:
    assert store.database
    try:
        store.follow_move()
        with closing(sqlite3.connect(store.database, timeout=30)) as db:
            if not db.execute("SELECT 1 FROM registered_models WHERE name = ?", [name]).fetchone():
                raise _missing(NoSuchModel, store, name, alias)
            if not (found := db.execute(_VERSION_QUERY, [name, alias]).fetchone()):
                raise _missing(NoSuchAlias, store, name, alias)
            query = "SELECT key, value FROM model_version_tags WHERE name = ? AND version = ?"
            return Version(found[0], dict(db.execute(query, [name, found[0]])))
    except sqlite3.Error:
        return None


def _from_server(store: Store, name: str, alias: str) -> Version | None:
    """Any answer but a version is left to the client, which knows how to log in."""
    if not store.is_server or store.shown != store.uri or any(map(os.getenv, _REDIRECTIONS)):
        return None
    import requests

    url = f"{store.uri.rstrip('/')}/api/2.0/mlflow/registered-models/alias"
    try:
        reply = requests.get(url, {"name": name, "alias": alias}, timeout=PROBE_SECONDS)
        found = reply.json()["model_version"]
        return Version(int(found["version"]), {tag["key"]: tag["value"] for tag in found["tags"]})
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _from_client(store: Store, name: str, alias: str) -> Version:
    with store.client() as client:
        from mlflow.exceptions import MlflowException

        try:
            found = client.get_model_version_by_alias(name, alias)
        except MlflowException as error:
            # A proxy or a wrong path gives 400 and 404 too, but not in the registry's words.
            answer = f"{error.error_code}: {error.message}"
            if re.match(r"RESOURCE_DOES_NOT_EXIST: .*Registered Model .*not found", answer):
                raise _missing(NoSuchModel, store, name, alias) from None
            if re.match(r"INVALID_PARAMETER_VALUE: .*Registered model alias .* not found", answer):
                raise _missing(NoSuchAlias, store, name, alias) from None
            raise
    return Version(int(found.version), dict(found.tags))
