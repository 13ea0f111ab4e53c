"""What a run would do, and why."""

from collections.abc import Sequence

from dastkhat.orchestration.pipeline import Pipeline


def dry_run(targets: Sequence[str]) -> str:
    stale: dict[str, str] = {}
    with Pipeline.open() as pipeline:
        names = pipeline.select(targets)
        for name in names:
            reasons = pipeline.reasons(name) if pipeline.is_stale(name) else []
            reasons = reasons or [f"after {need}" for need in pipeline.graph[name] if need in stale]
            if reasons:
                more = f" and {len(reasons) - 3} more" * (len(reasons) > 3)
                stale[name] = f"{pipeline.title(name)}: {', '.join(reasons[:3])}{more}"
    total = f"{len(stale)} of {len(names)} stages would run or be restored."
    return "\n".join([*stale.values(), total])
