"""Moving the `champion` alias: forwards through the gates, and back."""

import logging
from dataclasses import asdict, dataclass, field
from typing import Any

from dastkhat.core import layout
from dastkhat.core.errors import ModelError
from dastkhat.core.tables import TRAINING, Table
from dastkhat.core.text import visible
from dastkhat.labels.at_promotion import check_gains
from dastkhat.labels.issue import of_severity
from dastkhat.lifecycle.comparison import compare, on_held_out_forms
from dastkhat.lifecycle.wording import decision_lines
from dastkhat.models.model import Model, short_name
from dastkhat.models.training import is_cross_fitted
from dastkhat.project.folder import ProjectFolder
from dastkhat.registry.history import (
    DECISION,
    PREVIOUS,
    aliases,
    last_champion,
    lost_champion,
    record,
    versions,
)
from dastkhat.registry.lookup import load_alias
from dastkhat.registry.store import HASH_TAG, Store

# The evidence must fit in a tag, and the message on a screen.
_MOST_LISTED = 20
_OLD_STAGE = (
    "  Its small sources were judged on a tenth of their images, as this project's stages are "
    "those of an earlier release. To cross-fit them, run `dastkhat upgrade`."
)

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Decision:
    """The result of a promotion. `event` is promoted, refused, or unchanged if nothing was judged.
    `model` is the name in the version's records. `champion` is the version it was compared with."""

    event: str
    dataset: str
    name: str
    version: int
    model: str
    demo: bool
    champion: int | None
    message: str
    reasons: list[str] = field(default_factory=list)
    evidence: dict[str, Any] = field(default_factory=dict)

    @property
    def facts(self) -> dict[str, Any]:
        return asdict(self)


def decide(
    project: ProjectFolder, dataset: str, gates: dict[str, Any], *, reconsider: bool = True
) -> Decision:
    """Judge the challenger, and make it the champion if it clears the gates. Without `reconsider`,
    a version that has been judged or rolled back stays as it is."""
    store, glyphs = Store.locate(project), Table.read(project / layout.glyphs(dataset), TRAINING)
    # The name follows the data, so a demo model never meets a real champion.
    name = store.model_name(dataset, demo := glyphs.about["demo"])
    with store.client() as client:
        known = aliases(client, name)
        if "challenger" not in known:
            raise ModelError(
                f"{name} has no challenger. Run `dastkhat publish` or `dastkhat retrain`."
            )
        version, champion = known["challenger"], known.get("champion")
        # Unopposed, the challenger would take the place of a version that it may never have beaten.
        if not champion and last_champion(client, name):
            raise ModelError(lost_champion(client, name, dataset))
        tags = client.get_model_version(name, version).tags
        model = short_name(dataset, demo, tags.get(HASH_TAG, ""))
        log.debug("%s: the challenger is version %s, and the champion %s", name, version, champion)

        def decided(event: str, message: str, *grounds: Any) -> Decision:
            subject = (
                dataset,
                name,
                int(version),
                model,
                demo,
                int(champion) if champion else None,
            )
            return Decision(event, *subject, f"{name}: {message}", *grounds)

        if version == champion:
            return decided("unchanged", f"version {version} is already the champion")
        if DECISION in tags and not reconsider:
            return decided("unchanged", f"nothing new; version {version} was {tags[DECISION]}")
        challenger = _load(store, name, "challenger", demo)
        current = _load(store, name, "champion", demo) if champion else None
        reasons, evidence = _judge(challenger, current, glyphs, gates, project)
        if not reasons:
            client.set_model_version_tag(name, version, PREVIOUS, champion or "none")
            client.set_registered_model_alias(name, "champion", version)
        event = "refused" if reasons else "promoted"
        evidence |= {"champion": champion, "data_hash": glyphs.about["data_hash"], "gates": gates}
        record(client, name, version, event, {**evidence, "reasons": reasons})
    lines = list(decision_lines(version, reasons, evidence, challenger.about))
    if reasons and not challenger.seen and is_cross_fitted(glyphs).any():
        lines.append(_OLD_STAGE)
    return decided(event, "\n".join(map(visible, lines)), reasons, evidence)


def _judge(
    challenger: Model,
    champion: Model | None,
    glyphs: Table,
    gates: dict[str, Any],
    project: ProjectFolder,
) -> tuple[list[str], dict[str, Any]]:
    dataset = glyphs.about["dataset"]
    examples, folder = project / layout.network_examples(dataset), project.raw(dataset)
    forms = on_held_out_forms(challenger, champion or challenger, folder)
    reasons, evidence = compare(challenger, champion, glyphs, gates, examples, forms)
    for source, figures in evidence["sources"].items():
        log.debug("on %s: %s", source, figures)
    log.debug("the gates %s find against it: %s", gates, "; ".join(reasons) or "nothing")
    if champion and not reasons and not glyphs.about["demo"]:
        issues = list(check_gains(champion, glyphs, evidence["sources"], folder))
        reasons = list(map(str, of_severity(issues, "error")))
        warnings = [*evidence["warnings"], *map(str, of_severity(issues, "warning"))]
        evidence["warnings"] = warnings[:_MOST_LISTED]
    return reasons[:_MOST_LISTED], {**evidence, "sources": _most_telling(evidence["sources"])}


def _most_telling(sources: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
    def weight(name: str) -> tuple[int, int]:
        found = sources[name]
        return found.get("gained", 0) + found.get("lost", 0), found["images"]

    return {name: sources[name] for name in sorted(sorted(sources, key=weight)[-_MOST_LISTED:])}


def rollback(project: ProjectFolder, dataset: str) -> str:
    """Give the alias back to the version that the champion took it from."""
    store = Store.locate(project)
    with store.client() as client:
        for name in (store.model_name(dataset), store.model_name(dataset, demo=True)):
            if champion := aliases(client, name).get("champion"):
                break
            if last := last_champion(client, name):
                client.set_registered_model_alias(name, "champion", last)
                return f"{name}: version {last} is the champion again, in place of the lost one"
        else:
            raise ModelError(f"{dataset} has no champion to roll back")
        previous = client.get_model_version(name, champion).tags.get(PREVIOUS, "none")
        if previous == "none":
            raise ModelError(
                f"{name}: version {champion} is the first champion; there is none before it"
            )
        if previous not in {str(version.version) for version in versions(client, name)}:
            raise ModelError(
                f"{name}: version {previous}, the champion before {champion}, was deleted. "
                f"Version {champion} stays."
            )
        client.set_registered_model_alias(name, "champion", previous)
        record(client, name, champion, "rolled back", {"restored": previous})
    return f"{name}: version {previous} is the champion again, in place of {champion}"


def has_real_versions(project: ProjectFolder, dataset: str) -> bool:
    store = Store.locate(project)
    if store.is_empty:
        return False
    with store.client() as client:
        return bool(aliases(client, store.model_name(dataset)))


def _load(store: Store, name: str, alias: str, demo: bool) -> Model:
    model = load_alias(store, name, alias)
    if model.about["demo"] != demo:
        raise ModelError(f"{name}@{alias}: demo and real models and data cannot be compared")
    return model
