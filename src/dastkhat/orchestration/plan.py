"""What a run would do, and why."""

from collections.abc import Sequence

from dastkhat.orchestration.pipeline import Pipeline
from dastkhat.project.fingerprints import changed_fingerprints

# Nearly every stage follows this one, but each only for its own method's fingerprint.
_METHODS = "methods"


def dry_run(targets: Sequence[str]) -> str:
    stale: dict[str, str] = {}
    edited = changed_fingerprints()
    with Pipeline.open() as pipeline:
        names = pipeline.select(targets)
        for name in names:
            needs = [need for need in pipeline.graph[name] if need in stale]
            reasons = pipeline.reasons(name) if pipeline.is_stale(name) else []
            if _METHODS in needs and not reasons:
                own = sorted(pipeline.inputs(name) & edited)
                reasons = [f"the code of {path.name} changed" for path in own]
            reasons = reasons or [f"after {need}" for need in needs if need != _METHODS]
            if reasons:
                more = f" and {len(reasons) - 3} more" * (len(reasons) > 3)
                stale[name] = f"{pipeline.title(name)}: {', '.join(reasons[:3])}{more}"
    total = f"{len(stale)} of {len(names)} stages would run or be restored."
    return "\n".join([*stale.values(), total])
