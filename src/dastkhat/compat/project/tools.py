"""`allow_no_git` is now in `dastkhat.project.repository`."""

from dastkhat.project.repository import allow_no_git

__all__ = ["allow_no_git"]
