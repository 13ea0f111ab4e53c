"""Stages that are handed to a process with the libraries imported."""

import sys

import psutil
import pytest

from dastkhat.system import preload
from tests.projects import Project, wait_until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux preloads")
CALLER = """
import sys
from dastkhat.system.preload import run_preloaded
code = run_preloaded("job")
print("not handed over") if code is None else sys.exit(code)
"""
JOB = """
import os, sys, time
from pathlib import Path
from dastkhat.core.errors import DataError
def main(task: str):
    Path("pids").write_text(f"{os.getpid()} {os.getppid()}")
    print(task, os.environ.get("WORD"), "sklearn" in sys.modules)
    if task == "refuse":
        raise DataError("bad.cdb is bad")
    if task == "die":
        os.kill(os.getpid(), 9)
    if task == "wait":
        time.sleep(300)
"""
# Its command ends with another, so that a shell stands between DVC and Python.
UNTIL_PRELOADED = """
stages:
  job:
    cmd: until python caller.py greet | grep greet; do sleep 0.5; done; true
"""


@pytest.fixture
def project(tmp_path):
    project = Project(tmp_path / "project", {"WORD": "سلام"})
    project.root.mkdir()
    (project.root / "caller.py").write_text(CALLER)
    (project.root / "job.py").write_text(JOB)
    wait_until(lambda: "not handed" not in project.run("python", "caller.py", "greet"))
    return project


def pids(project):
    return [int(pid) for pid in (project.root / "pids").read_text().split()]


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_stage_has_its_callers_folder_variables_and_streams_and_the_latest_code(project):
    assert project.run("python", "caller.py", "greet") == "greet سلام True\n"
    (project.root / "job.py").write_text("def main(task: str): print('edited')")
    assert project.run("python", "caller.py", "greet") == "edited\n"
    project.variables[preload.VARIABLE] = "off"
    assert project.run("python", "caller.py", "greet") == "not handed over\n"


def test_a_failure_or_a_kill_is_the_callers_too(project):
    assert "error: bad.cdb is bad" in project.run("python", "caller.py", "refuse", code=1)
    assert "usage: caller.py" in project.run("python", "caller.py", code=2)
    assert "was killed" in project.run("python", "caller.py", "die", code=137)


def test_a_stage_ends_when_its_caller_is_killed(project):
    before = pids(project)
    with project.start("python", "caller.py", "wait") as caller:
        wait_until(lambda: pids(project) not in ([], before))
        caller.kill()
        wait_until(lambda: is_gone(pids(project)[0]), seconds=20)


def test_dvc_gets_a_server_of_its_own_which_ends_with_it(project):
    _, shared = pids(project)
    project.variables[preload.VARIABLE] = ""
    (project.root / "dvc.yaml").write_text(UNTIL_PRELOADED)
    project.run("dvc", "init", "--no-scm")
    assert "greet سلام True" in project.run("dvc", "repro")
    _, own = pids(project)
    assert own != shared
    wait_until(lambda: is_gone(own), seconds=20)
