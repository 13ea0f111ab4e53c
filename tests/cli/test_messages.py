"""What the command says beside its results."""

import itertools

import psutil
import pytest

from dastkhat.core import progress
from dastkhat.lifecycle import hooks
from dastkhat.project.folder import ProjectFolder
from tests.projects import Project, wait_until
from tests.review.desks import cells, doubting
from tests.samples import write_files


@pytest.fixture
def predict(tmp_path, demo_model):
    doubting(demo_model).save(tmp_path / "doubting.model")
    outside = Project(write_files(tmp_path, {f"cells/{k}": v for k, v in cells(4).items()}))
    return lambda *options: outside.dastkhat("predict", "--model=doubting.model", "cells", *options)


def test_a_table_has_one_line_for_all_reasons(predict):
    said = predict()
    assert said.count("\nunsure ") == 4
    assert said.count("Records with a reason: 4,") == 1 and said.count("cells/3_3.png") == 1


def test_verbose_logs_each_decision_wherever_it_is_written(predict):
    logged = [line for line in predict("--verbose").splitlines() if line.startswith("dastkhat.")]
    assert sum("with a threshold of 1.1000: unsure" in line for line in logged) == 4
    assert "dastkhat." not in predict()


def test_progress_in_a_log_is_whole_lines(monkeypatch, capsys):
    monkeypatch.setattr(progress.time, "monotonic", itertools.count(0, 2).__next__)
    assert list(progress.progress(range(7), "glyphs")) == list(range(7))
    assert capsys.readouterr().err == "glyphs: 3 of 7\nglyphs: 6 of 7\n"


def test_a_hook_that_hangs_is_stopped_with_its_children(tmp_path, monkeypatch):
    def is_gone(pid):
        return not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE

    monkeypatch.setattr(hooks, "_MOST_SECONDS", 1)
    hanging = {"on_failure": "sleep 600 & echo $! > child; wait"}
    assert "was stopped" in hooks.call_hook(ProjectFolder(tmp_path), hanging, {"event": "failed"})
    wait_until(lambda: is_gone(int((tmp_path / "child").read_text())), seconds=10)
