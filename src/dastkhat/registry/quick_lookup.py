"""Which version an alias names, for the commands that only read pictures.

They cannot use MLflow's client. The light install does not have it, and importing it takes several
times as long as all the rest of `dastkhat predict`. So they ask the embedded store's tables, or a
server's REST API, and turn to the client whenever that gives no clear answer.
"""

import os
import sqlite3
from contextlib import closing

from dastkhat.registry.aliases import NoSuchAlias, NoSuchModel, Version, find_version, missing
from dastkhat.registry.store import PROBE_SECONDS, Store

_VERSION_QUERY = """
    SELECT version FROM registered_model_aliases JOIN model_versions USING (name, version)
    WHERE name = ? AND alias = ? AND current_stage != 'Deleted_Internal'
"""
# With one of these, a plain request to the tracking server would ask the wrong registry.
_REDIRECTIONS = ("MLFLOW_REGISTRY_URI", "MLFLOW_WORKSPACE")


def find_version_quickly(store: Store, name: str, alias: str) -> Version:
    """As `aliases.find_version`."""
    # MLflow works `latest` out; it is in no table.
    if store.is_empty or alias.lower() == "latest":
        return find_version(store, name, alias)
    ask = _from_database if store.database else _from_server
    return ask(store, name, alias) or find_version(store, name, alias)


def _from_database(store: Store, name: str, alias: str) -> Version | None:
    assert store.database
    try:
        store.follow_move()
        with closing(sqlite3.connect(store.database, timeout=30)) as db:
            if not db.execute("SELECT 1 FROM registered_models WHERE name = ?", [name]).fetchone():
                raise missing(NoSuchModel, store, name, alias)
            if not (found := db.execute(_VERSION_QUERY, [name, alias]).fetchone()):
                raise missing(NoSuchAlias, store, name, alias)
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
