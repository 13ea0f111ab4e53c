"""What `dastkhat run --dry-run` prints."""

from dastkhat.orchestration.plan import dry_run

__all__ = ["dry_run"]
