"""Which version an alias names, by MLflow's API."""

import re
from typing import NamedTuple

from dastkhat.core.errors import ModelError
from dastkhat.registry.store import Store

# Deleting a version can leave its alias behind.
_NO_ALIAS = (
    r"INVALID_PARAMETER_VALUE: .*Registered model alias .* not found"
    r"|RESOURCE_DOES_NOT_EXIST: .*Model Version .*not found"
)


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
        raise missing(NoSuchModel, store, name, alias)
    with store.client() as client:
        from mlflow.exceptions import MlflowException

        try:
            found = client.get_model_version_by_alias(name, alias)
        except MlflowException as error:
            # A proxy or a wrong path gives 400 and 404 too, but not in the registry's words.
            answer = f"{error.error_code}: {error.message}"
            if re.match(r"RESOURCE_DOES_NOT_EXIST: .*Registered Model .*not found", answer):
                raise missing(NoSuchModel, store, name, alias) from None
            if re.match(_NO_ALIAS, answer):
                raise missing(NoSuchAlias, store, name, alias) from None
            raise
    return Version(int(found.version), dict(found.tags))


def missing(kind: type[NoSuchAlias], store: Store, name: str, alias: str) -> NoSuchAlias:
    return kind(f"{store.shown} has no model {name}@{alias}. Run `dastkhat retrain`.")
