"""DVC's stages and their graph, for flows of your own."""

from dastkhat.orchestration.pipeline import Pipeline

__all__ = ["Pipeline"]
