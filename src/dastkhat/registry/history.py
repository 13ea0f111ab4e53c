"""The decisions on a registered model, which its versions keep as tags."""

import json
from datetime import UTC, datetime
from typing import Any

DECISION = "decision"
PREVIOUS = "previous_champion"
_MOMENT = "%Y-%m-%dT%H.%M.%S.%fZ"


def aliases(client: Any, name: str) -> dict[str, str]:
    if not client.search_registered_models(f"name = '{name}'"):
        return {}
    named = client.get_registered_model(name).aliases
    # Deleting a version can leave its aliases behind.
    kept = {str(version.version) for version in versions(client, name)}
    return {alias: str(number) for alias, number in named.items() if str(number) in kept}


def versions(client: Any, name: str) -> list[Any]:
    return list(client.search_model_versions(f"name = '{name}'"))


def last_champion(client: Any, name: str) -> str | None:
    """The latest version to be promoted, of those neither deleted nor rolled back."""
    kept = versions(client, name)
    standing = {int(found.version) for found in kept if found.tags.get(DECISION) == "promoted"}
    return next(
        (str(entry["version"]) for entry in decisions(kept) if entry["version"] in standing), None
    )


def lost_champion(client: Any, name: str, dataset: str) -> str | None:
    """For a registered model without a champion: what to tell the user, if it once had one."""
    if last := last_champion(client, name):
        return (
            f"{name} has lost its champion, as that version or its alias was deleted. "
            f"`dastkhat rollback {dataset}` puts version {last} in its place."
        )
    numbers = [int(version.version) for version in versions(client, name)]
    if len(numbers) < max(numbers, default=1):
        return f"{name} has no champion, and versions of it were deleted. Run `dastkhat retrain`."
    return None


def record(client: Any, name: str, version: str, decision: str, evidence: dict[str, Any]) -> None:
    """`decision` holds the latest; each also stays under its own time."""
    moment = datetime.now(UTC).strftime(_MOMENT)
    entry = json.dumps({DECISION: decision, **evidence}, ensure_ascii=False)
    client.set_model_version_tag(name, version, f"{DECISION}.{moment}", entry)
    client.set_model_version_tag(name, version, DECISION, decision)


def decisions(versions: list[Any]) -> list[dict[str, Any]]:
    """Each decision with its `time`, `version` and evidence, the latest first."""
    found = [
        (key.removeprefix(f"{DECISION}."), int(version.version), entry)
        for version in versions
        for key, entry in version.tags.items()
        if key.startswith(f"{DECISION}.")
    ]
    return [
        {"time": _iso(moment), "version": version, **json.loads(entry)}
        for moment, version, entry in sorted(found, reverse=True)
    ]


def _iso(moment: str) -> str:
    return datetime.strptime(moment, _MOMENT).replace(tzinfo=UTC).isoformat(timespec="seconds")
