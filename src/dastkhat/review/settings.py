"""The section `review` of `params.yaml`."""

from dataclasses import dataclass
from typing import Self

from dastkhat.project.folder import ProjectFolder


@dataclass(frozen=True)
class ReviewSettings:
    keep_pages_days: float = 90
    second_check: float = 0.05
    lease_minutes: float = 5
    session_hours: float = 10

    @classmethod
    def of(cls, project: ProjectFolder) -> Self:
        return cls(**project.params().values.get("review", {}))
