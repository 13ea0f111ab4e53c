"""What a project's scripts call, so that a fix never has to reach the project's own copies."""

from importlib import import_module

from dastkhat.core import script


def run_stage(name: str) -> None:
    """Run a stage, such as `train`, on the command's arguments and in the project's folder."""
    script.run(import_module(f"dastkhat.stages.{name}").main)


def run_study(name: str) -> None:
    """The same for a study, such as `mfd`."""
    script.run(import_module(f"dastkhat.studies.{name}").main)
