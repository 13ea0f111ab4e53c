"""The decisions on a registered model, which its versions keep as tags."""

import json
from datetime import UTC, datetime
from typing import Any

DECISION = "decision"
_MOMENT = "%Y-%m-%dT%H.%M.%S.%fZ"


def aliases(client: Any, name: str) -> dict[str, str]:
    if not client.search_registered_models(f"name = '{name}'"):
        return {}
    return {
        alias: str(version) for alias, version in client.get_registered_model(name).aliases.items()
    }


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
