"""Moving the `champion` alias: forwards through the gates, and back."""

import json
from datetime import UTC, datetime
from typing import Any

import numpy as np

from dastkhat.core import layout
from dastkhat.core.errors import DataError, ModelError
from dastkhat.core.model import Model
from dastkhat.core.tables import Table
from dastkhat.evaluation.gates import Scored, judge, score
from dastkhat.registry.lookup import model_file
from dastkhat.registry.store import Store, model_name

_PREVIOUS = "previous_champion"
_DECISION = "decision"


def promote(dataset: str, gates: dict[str, Any], *, reconsider: bool = True) -> str:
    """Judge the challenger, and say what was decided. Without `reconsider`, a version that has
    been judged or rolled back stays as it is."""
    holdout = Table.read(layout.glyphs(dataset), ["holdout"])
    if not len(holdout):
        raise DataError(f"{dataset} has too few images to keep a holdout")
    # The name follows the data, so a demo model never meets a real champion.
    name = model_name(dataset, holdout.about["demo"])
    with Store.locate().client() as client:
        aliases = _aliases(client, name)
        if "challenger" not in aliases:
            raise ModelError(
                f"{name} has no challenger. Run `dastkhat publish` or `dastkhat retrain`."
            )
        version, champion = aliases["challenger"], aliases.get("champion")
        if version == champion:
            return f"{name}: version {version} is already the champion"
        earlier = client.get_model_version(name, version).tags.get(_DECISION)
        if earlier and not reconsider:
            return f"{name}: nothing new; version {version} was {earlier}"
        reasons, evidence = judge(
            _score(name, "challenger", holdout),
            _score(name, "champion", holdout) if champion else None,
            np.array(holdout.rows["label"].to_list()),
            gates,
        )
        if not reasons:
            client.set_model_version_tag(name, version, _PREVIOUS, champion or "none")
            client.set_registered_model_alias(name, "champion", version)
        evidence |= {"champion": champion, "data_hash": holdout.about["data_hash"], "gates": gates}
        _record(
            client,
            name,
            version,
            "refused" if reasons else "promoted",
            {**evidence, "reasons": reasons},
        )
    if reasons:
        return f"{name}: refused version {version}, as {'; '.join(reasons)}"
    return f"{name}: promoted version {version}, {evidence['accuracy']:.2%} right on the holdout"


def rollback(dataset: str) -> str:
    """Give the alias back to the version that the champion took it from."""
    with Store.locate().client() as client:
        for name in (model_name(dataset), model_name(dataset, demo=True)):
            if champion := _aliases(client, name).get("champion"):
                break
        else:
            raise ModelError(f"{dataset} has no champion to roll back")
        previous = client.get_model_version(name, champion).tags.get(_PREVIOUS, "none")
        if previous == "none":
            raise ModelError(
                f"{name}: version {champion} is the first champion; there is none before it"
            )
        client.set_registered_model_alias(name, "champion", previous)
        _record(client, name, champion, "rolled back", {"restored": previous})
    return f"{name}: version {previous} is the champion again, in place of {champion}"


def has_real_versions(dataset: str) -> bool:
    store = Store.locate()
    if store.database and not store.database.exists():
        return False
    with store.client() as client:
        return bool(_aliases(client, model_name(dataset)))


def _aliases(client: Any, name: str) -> dict[str, str]:
    if not client.search_registered_models(f"name = '{name}'"):
        return {}
    return {
        alias: str(version) for alias, version in client.get_registered_model(name).aliases.items()
    }


def _score(name: str, alias: str, holdout: Table) -> Scored:
    model = Model.load(model_file(f"models:/{name}@{alias}"))
    if model.about["demo"] != holdout.about["demo"]:
        raise ModelError(f"{name}@{alias}: demo and real models and data cannot be compared")
    return score(model, holdout)


def _record(client: Any, name: str, version: str, decision: str, evidence: dict[str, Any]) -> None:
    """`decision` holds the latest; each also stays under its own time."""
    moment = datetime.now(UTC).strftime("%Y-%m-%dT%H.%M.%S.%fZ")
    entry = json.dumps({_DECISION: decision, **evidence}, ensure_ascii=False)
    client.set_model_version_tag(name, version, f"{_DECISION}.{moment}", entry)
    client.set_model_version_tag(name, version, _DECISION, decision)
