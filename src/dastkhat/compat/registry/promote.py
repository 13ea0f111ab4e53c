"""`dastkhat.registry.promote` is now `dastkhat.lifecycle.promotion`."""

from typing import Any

from dastkhat.lifecycle import promotion
from dastkhat.project.folder import ProjectFolder


def promote(dataset: str, gates: dict[str, Any], *, reconsider: bool = True) -> str:
    return promotion.decide(ProjectFolder.here(), dataset, gates, reconsider=reconsider).message


def has_real_versions(dataset: str) -> bool:
    return promotion.has_real_versions(ProjectFolder.here(), dataset)
