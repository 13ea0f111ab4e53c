"""Loading a project's flows. They are its own files, which its owner may edit."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from dastkhat.orchestration.environment import hide_expected_failures, prepare
from dastkhat.project.folder import ProjectFolder


def prepare_flows(project: ProjectFolder) -> None:
    """Call it before Prefect is imported, which reads its settings then."""
    # Prefect loads a served flow from the current folder, and an owner's code may expect it too.
    os.chdir(project.root)
    sys.path.insert(0, str(project.root))
    import_module("flows")
    prepare(project.root)  # the flows of the first release do not


def flow_module(project: ProjectFolder, name: str) -> Any:
    prepare_flows(project)
    return import_module(f"flows.{name}")


@contextmanager
def flows_with_server(project: ProjectFolder, name: str, port: int | None = None) -> Iterator[Any]:
    """Yields a module of flows, with a Prefect server for them."""
    module = flow_module(project, name)
    from dastkhat.orchestration.server import prefect_server  # only now may Prefect be imported

    hide_expected_failures()
    with prefect_server(project, port):
        yield module
