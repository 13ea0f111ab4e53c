"""From an MLflow URI to a model file, without importing MLflow where a copy is at hand."""

import json
import os
import re
import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path
from urllib.parse import urlencode

from dastkhat.core.errors import ModelError
from dastkhat.core.files import atomic, file_hash
from dastkhat.registry.store import HASH_TAG, Store, model_name

_HASH_QUERY = """
    SELECT value FROM registered_model_aliases JOIN model_version_tags USING (name, version)
    WHERE name = ? AND alias = ? AND key = ?
"""


class NoSuchAlias(ModelError):
    """The registry has no model of that name and alias."""


def champion_file(dataset: str) -> Path:
    """The champion trained on real data, or failing that the demo's."""
    for demo in (False, True):
        try:
            return model_file(f"models:/{model_name(dataset, demo)}@champion")
        except NoSuchAlias:
            continue
    raise ModelError(
        f"there is no champion for {dataset} yet. Run `dastkhat retrain`, or `dastkhat promote` "
        "after `make run`, or give a model's path with --model."
    )


def model_file(uri: str) -> Path:
    store = Store.locate()
    if store.database and not store.database.exists():
        raise NoSuchAlias(f"{uri}: nothing is registered yet. Run `dastkhat retrain`.")
    if match := re.fullmatch(r"models:/([^/@]+)@([\w-]+)", uri):
        digest = _aliased_hash(store, *match.groups())
        if digest and (cached := store.cache / f"{digest}.model").is_file():
            return cached
    return _download(store, uri)


def keep_copy(store: Store, path: Path) -> Path:
    """Copies are named by their content, so none is ever out of date."""
    target = store.cache / f"{file_hash(path)}.model"
    with atomic(target) as scratch:
        shutil.copyfile(path, scratch)
    return target


def _aliased_hash(store: Store, name: str, alias: str) -> str | None:
    """None where only MLflow's own client can tell."""
    missing = NoSuchAlias(f"{store.shown} has no model {name}@{alias}. Run `dastkhat retrain`.")
    if store.database:
        try:
            store.follow_move()
            with closing(sqlite3.connect(store.database, timeout=30)) as db:
                found = db.execute(_HASH_QUERY, [name, alias, HASH_TAG]).fetchone()
        except sqlite3.Error:
            return None
        if found is None:
            raise missing
        return str(found[0])
    if not store.is_server or store.shown != store.uri or os.environ.get("MLFLOW_REGISTRY_URI"):
        return None
    from urllib.error import HTTPError
    from urllib.request import urlopen

    query = urlencode({"name": name, "alias": alias})
    try:
        with urlopen(
            f"{store.uri.rstrip('/')}/api/2.0/mlflow/registered-models/alias?{query}", timeout=5
        ) as reply:
            tags = json.load(reply)["model_version"]["tags"]
    except HTTPError as error:
        if error.code in (400, 404):
            raise missing from None
        return None
    except (OSError, ValueError, KeyError):
        return None
    return next((tag["value"] for tag in tags if tag["key"] == HASH_TAG), None)


def _download(store: Store, uri: str) -> Path:
    with store.client(), tempfile.TemporaryDirectory() as folder:
        from mlflow.artifacts import download_artifacts
        from mlflow.exceptions import MlflowException

        try:
            download_artifacts(uri, dst_path=folder)
        except MlflowException as error:
            if "not found" in str(error).lower():
                raise NoSuchAlias(f"{uri}: {error}") from None
            raise
        found = sorted(Path(folder).rglob("*.model"))
        if len(found) != 1:
            raise ModelError(f"{uri}: not a dastkhat model")
        return keep_copy(store, found[0])
