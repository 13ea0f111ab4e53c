"""`dastkhat.orchestration.sweep` is now `dastkhat.lifecycle.sweep`."""

from dastkhat.lifecycle.sweep import Scores, Sweep

__all__ = ["Scores", "Sweep"]
