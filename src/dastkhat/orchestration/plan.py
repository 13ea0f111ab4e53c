"""What a run would do, and why."""

from collections.abc import Sequence
from pathlib import Path

from dastkhat.orchestration.pipeline import Pipeline
from dastkhat.project.fingerprints import edited_code
from dastkhat.project.folder import ProjectFolder

# Nearly every stage follows this one, but each only for its own fingerprint.
_METHODS = "methods"
_MOST_REASONS = 3


def dry_run(targets: Sequence[str], root: Path | None = None) -> str:
    root = root or ProjectFolder.here().root
    stale: dict[str, str] = {}
    edited = edited_code(root)
    with Pipeline.open(root) as pipeline:
        names = [name for name in pipeline.select(targets) if not pipeline.is_pointer(name)]
        for name in names:
            needs = [need for need in pipeline.graph[name] if need in stale]
            reasons = pipeline.reasons(name) if pipeline.is_stale(name) else []
            if _METHODS in needs and not reasons:
                own = {module for path in pipeline.inputs(name) for module in edited.get(path, [])}
                reasons = [f"the code of {module} changed" for module in sorted(own)]
            if reasons := reasons or [f"after {need}" for need in needs if need != _METHODS]:
                shown, rest = ", ".join(reasons[:_MOST_REASONS]), len(reasons) - _MOST_REASONS
                stale[name] = f"{pipeline.title(name)}: {shown}" + f" and {rest} more" * (rest > 0)
    total = f"{len(stale)} of {len(names)} stages would run or be restored."
    return "\n".join([*stale.values(), total])
