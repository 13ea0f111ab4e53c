"""From an MLflow URI to a model file, without importing MLflow where a copy is at hand."""

import logging
import re
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from dastkhat.core.errors import ModelError
from dastkhat.core.files import atomic, file_hash
from dastkhat.registry import history
from dastkhat.registry.aliases import NoSuchAlias, NoSuchModel, Version, find_version
from dastkhat.registry.quick_lookup import find_version_quickly
from dastkhat.registry.store import HASH_TAG, Store

if TYPE_CHECKING:
    from dastkhat.models.model import Model

ALIAS_URI = re.compile(r"models:/([^/@]+)@([\w-]+)")

log = logging.getLogger(__name__)


def champion_file(dataset: str, store: Store | None = None) -> Path:
    """The champion trained on real data, or the demo's if there has never been one."""
    store = store or Store.locate()
    name = store.model_name(dataset)
    try:
        return model_file(f"models:/{name}@champion", store)
    except NoSuchModel:
        log.debug("nothing is registered as %s, so the demo's champion is tried", name)
    except NoSuchAlias:
        with store.client() as client:
            if loss := history.lost_champion(client, name, dataset):
                raise ModelError(loss) from None
    with suppress(NoSuchAlias):
        return model_file(f"models:/{store.model_name(dataset, demo=True)}@champion", store)
    raise ModelError(
        f"there is no champion for {dataset} yet. Run `dastkhat retrain`, or `dastkhat promote` "
        "after `make run`, or give a model's path."
    )


def model_file(uri: str, store: Store | None = None) -> Path:
    store = store or Store.locate()
    if match := ALIAS_URI.fullmatch(uri):
        return _version_file(store, match[1], find_version_quickly(store, match[1], match[2]))
    if store.is_empty:
        raise ModelError(f"{uri}: nothing is registered yet. Run `dastkhat retrain`.")
    return _download(store, uri)


def load_alias(store: Store, name: str, alias: str) -> "Model":
    """For judging a model, where MLflow's own answer matters more than a quick one."""
    return load_model(store, _version_file(store, name, find_version(store, name, alias)))


def load_model(store: Store, path: Path) -> "Model":
    """With the modules of the store's project that it needs, wherever the current folder is."""
    from dastkhat.models.model import Model

    model = Model.load(path)
    for code in model.own_code(root=store.project.root if store.project else None):
        code.load()
    return model


def _version_file(store: Store, name: str, version: Version) -> Path:
    log.debug("using version %d of %s, in %s", version.number, name, store.shown)
    cached = store.cache / f"{version.tags.get(HASH_TAG)}.model"
    return cached if cached.is_file() else _download(store, f"models:/{name}/{version.number}")


def keep_copy(store: Store, path: Path) -> Path:
    """Copies are named by their content, so none is ever out of date."""
    target = store.cache / f"{file_hash(path)}.model"
    with atomic(target) as scratch:
        shutil.copyfile(path, scratch)
    return target


def _download(store: Store, uri: str) -> Path:
    with store.client(), tempfile.TemporaryDirectory() as folder:
        from mlflow.artifacts import download_artifacts
        from mlflow.exceptions import MlflowException

        try:
            download_artifacts(uri, dst_path=folder)
        except (MlflowException, OSError) as error:
            raise ModelError(
                f"{uri}: {store.shown} cannot give its files, which may have been deleted ({error})"
            ) from None
        found = sorted(Path(folder).rglob("*.model"))
        if len(found) != 1:
            raise ModelError(f"{uri}: not a dastkhat model, or its files were deleted")
        return keep_copy(store, found[0])
