"""From an MLflow URI to a model file, without importing MLflow where a copy is at hand."""

import re
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

from dastkhat.core.errors import ModelError
from dastkhat.core.files import atomic, file_hash
from dastkhat.registry import history
from dastkhat.registry.aliases import NoSuchAlias, NoSuchModel, find_version
from dastkhat.registry.store import HASH_TAG, Store, model_name

ALIAS_URI = re.compile(r"models:/([^/@]+)@([\w-]+)")


def champion_file(dataset: str) -> Path:
    """The champion trained on real data, or the demo's if there has never been one."""
    name = model_name(dataset)
    try:
        return model_file(f"models:/{name}@champion")
    except NoSuchModel:
        pass
    except NoSuchAlias:
        with Store.locate().client() as client:
            if loss := history.lost_champion(client, name, dataset):
                raise ModelError(loss) from None
    with suppress(NoSuchAlias):
        return model_file(f"models:/{model_name(dataset, demo=True)}@champion")
    raise ModelError(
        f"there is no champion for {dataset} yet. Run `dastkhat retrain`, or `dastkhat promote` "
        "after `make run`, or give a model's path."
    )


def model_file(uri: str) -> Path:
    store = Store.locate()
    if match := ALIAS_URI.fullmatch(uri):
        name, alias = match.groups()
        version = find_version(store, name, alias)
        if (cached := store.cache / f"{version.tags.get(HASH_TAG)}.model").is_file():
            return cached
        uri = f"models:/{name}/{version.number}"
    if store.is_empty:
        raise ModelError(f"{uri}: nothing is registered yet. Run `dastkhat retrain`.")
    return _download(store, uri)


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
