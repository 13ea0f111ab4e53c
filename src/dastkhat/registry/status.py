"""What the registry says of one data set, as plain data."""

import json
import tempfile
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from dastkhat.core.errors import DastkhatError, ModelError
from dastkhat.core.files import read_json
from dastkhat.datasets import catalogue
from dastkhat.models.model import short_name
from dastkhat.project.folder import ProjectFolder
from dastkhat.registry import history
from dastkhat.registry.store import FORMS_METRIC, HASH_TAG, RAW_TAG, SOURCES_FILE, Store

_MOST_DECISIONS = 10
_TEST_FIGURES = ("accuracy", "unsure", "accuracy_when_sure")


def dataset_status(project: ProjectFolder, dataset: str) -> dict[str, Any]:
    """It changes nothing and takes no lock. If the registry fails, `error` says why."""
    status: dict[str, Any] = {
        "champion": None,
        "decisions": [],
        "not_trained_on": [],
        "removed_since": [],
        "error": None,
    }
    store, present = Store.locate(project), catalogue.fingerprints(project.raw(dataset))
    status["not_trained_on"] = [_pending(name, "new") for name in present]
    if store.is_empty:
        return status
    try:
        with store.client() as client:
            return status | _from_registry(client, store, project.raw(dataset), present)
    except DastkhatError as error:
        return status | {"not_trained_on": None, "removed_since": None, "error": str(error)}


def _from_registry(
    client: Any, store: Store, folder: Path, present: dict[str, str]
) -> dict[str, Any]:
    dataset = folder.name
    names = [store.model_name(dataset, demo) for demo in (False, True)]
    known = {name: history.aliases(client, name) for name in names}
    if "champion" not in known[names[0]] and history.last_champion(client, names[0]):
        raise ModelError(history.lost_champion(client, names[0], dataset))
    # As for `predict`, the demo's champion serves until there is a real one.
    serving = next((name for name in names if "champion" in known[name]), None)
    newest = next((name for name in names if known[name]), None)
    if newest is None:
        return {}
    decisions = _decisions(client, newest, dataset)
    found: dict[str, Any] = {"decisions": decisions[:_MOST_DECISIONS]}
    champion = None
    if serving:
        champion = client.get_model_version(serving, known[serving]["champion"])
        its_own = decisions if serving == newest else _decisions(client, serving, dataset)
        found["champion"] = _describe(client, champion, dataset, its_own)
    trained_on = _trained_on(champion, folder, present) if champion else {}
    pending = [name for name in present if trained_on.get(name) != present[name]]
    number = known[newest].get("challenger")
    challenger = client.get_model_version(newest, number) if number else None
    tried = _trained_on(challenger, folder, present) if challenger else {}
    found["not_trained_on"] = [
        _pending(
            name,
            "changed" if name in trained_on else "new",
            challenger if tried.get(name) == present[name] else None,
        )
        for name in pending
    ]
    found["removed_since"] = [name for name in trained_on if name not in present]
    return found


def _pending(source: str, state: str, tried_in: Any = None) -> dict[str, Any]:
    """`tried_in` is a version that was trained on the source, but is not the champion."""
    return {
        "source": source,
        "state": state,
        "tried_in": tried_in and int(tried_in.version),
        "decision": tried_in and tried_in.tags.get(history.DECISION),
    }


def _model(version: Any, dataset: str) -> str:
    """The name that its records carry."""
    return short_name(dataset, version.tags.get("demo") == "true", version.tags.get(HASH_TAG, ""))


def _decisions(client: Any, name: str, dataset: str) -> list[dict[str, Any]]:
    versions = history.versions(client, name)
    models = {int(version.version): _model(version, dataset) for version in versions}
    return [{**entry, "model": models[entry["version"]]} for entry in history.decisions(versions)]


def _describe(
    client: Any, version: Any, dataset: str, decisions: list[dict[str, Any]]
) -> dict[str, Any]:
    number = int(version.version)
    promoted = (
        entry["time"]
        for entry in decisions
        if entry.get("restored") == str(number)
        or (entry["version"], entry["decision"]) == (number, "promoted")
    )
    # An alias that was set by hand leaves no decision.
    registered = datetime.fromtimestamp(version.creation_timestamp / 1000, UTC)
    return {
        "name": version.name,
        "version": number,
        "model": _model(version, dataset),
        "demo": version.tags.get("demo") == "true",
        "since": next(promoted, registered.isoformat(timespec="seconds")),
        "sources": _source_rows(client, version.run_id),
        "forms": _form_figures(client, version.run_id),
    }


def _form_figures(client: Any, run_id: str) -> dict[str, int] | None:
    return {
        key.removeprefix(FORMS_METRIC): int(value)
        for key, value in client.get_run(run_id).data.metrics.items()
        if key.startswith(FORMS_METRIC)
    } or None


def _source_rows(client: Any, run_id: str) -> list[dict[str, Any]]:
    if any(item.path == SOURCES_FILE for item in client.list_artifacts(run_id)):
        with tempfile.TemporaryDirectory() as folder:
            return list(read_json(Path(client.download_artifacts(run_id, SOURCES_FILE, folder))))
    # An earlier release measured all the test images as one.
    metrics = client.get_run(run_id).data.metrics
    figures = {key: metrics[key] for key in _TEST_FIGURES}
    return [
        {"source": "all", "measured_on": "test", "images": int(metrics["test_size"]), **figures}
    ]


def _trained_on(version: Any, folder: Path, present: dict[str, str]) -> dict[str, str]:
    """The fingerprints of a version's sources. Where it has none, files' times must do."""
    if RAW_TAG in version.tags:
        return dict(json.loads(version.tags[RAW_TAG]))
    if version.tags.get("demo") == "true":
        return {}
    registered = version.creation_timestamp / 1000
    older = {
        catalogue.place(source, folder)
        for source in catalogue.list_sources(folder)
        if all(
            path.stat().st_mtime < registered
            for path in (*catalogue.files_under(source), catalogue.settings_path(source))
            if path.exists()
        )
    }
    return {name: fingerprint for name, fingerprint in present.items() if name in older}
