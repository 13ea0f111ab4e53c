"""What a project's scripts call, so that a fix never has to reach the project's own copies."""

from importlib import import_module

from dastkhat.system.preload import run_preloaded


def run_stage(name: str) -> None:
    """Run a stage, such as `train`, on the command's arguments and in the project's folder."""
    module = f"dastkhat.stages.{name}"
    code = run_preloaded(module)
    if code is None:
        _run_here(module)
    elif code:
        raise SystemExit(code)


def run_study(name: str) -> None:
    """Run a study, such as `mfd`, in the same way."""
    _run_here(f"dastkhat.studies.{name}")


def _run_here(module: str) -> None:
    from dastkhat.core import script

    script.run(import_module(module).main)
