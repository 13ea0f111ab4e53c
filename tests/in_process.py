"""Running `dastkhat` or `dvc` in this process, which saves the seconds that their imports take."""

import importlib
import logging
import os
import sys
import tempfile
from contextlib import ExitStack, chdir, contextmanager, redirect_stderr, redirect_stdout
from unittest.mock import patch

import dvc.cli
import dvc.logger
import dvc.ui
import pytest

from dastkhat import registry
from dastkhat.cli import main
from dastkhat.core import own_code

_VERBS_WITH_FLOWS = {"run", "retrain", "sweep"}


def run_command(program, arguments, folder, environment):
    """The exit code, and what the command and its children printed: stdout, and then stderr."""
    with ExitStack() as stack:
        files = [stack.enter_context(tempfile.TemporaryFile()) for _ in range(2)]
        with (
            _as_new_process(folder, environment),
            _into(files[0], 1, redirect_stdout),
            _into(files[1], 2, redirect_stderr),
        ):
            code = {"dastkhat": _dastkhat, "dvc": _dvc}[program](arguments)
        for file in files:
            file.seek(0)
        output = b"".join(file.read() for file in files).decode()
    return code, output.replace("\r\n", "\n")


def _dastkhat(arguments):
    with _prefect_server(arguments), pytest.raises(SystemExit) as end:
        main.run(arguments)
    return end.value.code or 0


def _dvc(arguments):
    """DVC binds its log to the streams that it finds."""
    with ExitStack() as stack:
        for name in ("dvc", "dvc_objects", "dvc_data"):
            logger = logging.getLogger(name)
            stack.enter_context(patch.multiple(logger, handlers=[], propagate=False))
        dvc.logger.setup()
        stack.callback(dvc.ui.ui.__init__)  # which makes it quiet again
        return dvc.cli.main(arguments)


@contextmanager
def _as_new_process(folder, environment):
    logger = logging.getLogger("dastkhat")
    with (
        chdir(folder),
        patch.dict(os.environ, environment, clear=True),
        patch.dict(own_code._imported, clear=True),
        patch.object(sys, "path", list(sys.path)),
        patch.multiple(logger, handlers=[], propagate=True),
    ):
        importlib.reload(registry)  # which sets MLflow's variables
        try:
            yield
        finally:
            logger.setLevel(logging.NOTSET)
            for name in [name for name in sys.modules if name.partition(".")[0] == "flows"]:
                del sys.modules[name]


@contextmanager
def _prefect_server(arguments):
    """Prefect has read the environment once and for all."""
    with ExitStack() as stack:
        if (url := os.environ.get("PREFECT_API_URL")) and _VERBS_WITH_FLOWS & set(arguments):
            from prefect import settings

            stack.enter_context(settings.temporary_settings({settings.PREFECT_API_URL: url}))
        yield


@contextmanager
def _into(file, descriptor, redirect):
    saved = os.dup(descriptor)
    os.dup2(file.fileno(), descriptor)
    options = {"encoding": "utf-8", "errors": "backslashreplace", "closefd": False}
    try:
        with os.fdopen(descriptor, "w", 1, **options) as stream, redirect(stream):
            yield
    finally:
        os.dup2(saved, descriptor)
        os.close(saved)
