"""`dastkhat schedule`, on real Prefect servers."""

import json
import signal
import sqlite3
from contextlib import ExitStack, closing
from datetime import UTC, datetime, timedelta

import pytest

from tests.projects import Project, answers, free_port, post, wait_until
from tests.samples import write_folders

pytestmark = pytest.mark.slow


def test_a_schedule_fires_and_a_kill_frees_its_port(weak, tmp_path):
    project, port = weak.copy(tmp_path / "project"), free_port()
    del project.variables["PREFECT_API_URL"]
    project.variables["HTTP_PROXY"] = f"http://127.0.0.1:{free_port()}"  # nothing listens there
    health = f"http://127.0.0.1:{port}/api/health"

    def is_judged():
        with closing(sqlite3.connect(project.root / "mlflow.db", timeout=60)) as db:
            query = "SELECT count(*) FROM model_version_tags WHERE key = 'decision' AND version = 2"
            return db.execute(query).fetchone()[0]

    with project.start("dastkhat", "schedule", "--cron", "* * * * *", "--port", port) as process:
        write_folders(tmp_path / "scans").rename(project.root / "data/raw/digits/scans")
        wait_until(is_judged, pause=1)
        assert answers(health)
        process.kill()
        wait_until(lambda: not answers(health), seconds=30)
    (schedule,) = project.status()["schedules"]
    assert (schedule["state"], schedule["next_run"]) == ("interrupted", None)
    first, second = (project.versions()[number].tags["data_hash"] for number in (1, 2))
    assert first != second
    logs = sorted(project.root.glob(".dastkhat/logs/*.log"))
    assert "train-production@digits ran" in logs[1].read_text()


def test_schedules_keep_apart_show_in_status_and_pause_with_their_terminal(tmp_path, prefect_url):
    def active():
        found = post(f"{prefect_url}/deployments/filter", {})
        return [entry for entry in found if entry["name"][:5] == "twin-" and not entry["paused"]]

    first, second = (
        Project.create(tmp_path / place / "twin", PREFECT_API_URL=prefect_url) for place in "ab"
    )
    command = ["dastkhat", "schedule", "--timezone", "Asia/Tehran", "--cron", "0 3 * * SAT-WED"]
    with ExitStack() as stack:
        started = [
            stack.enter_context(project.start(*command, dataset))
            for project, dataset in ((first, "digits"), (first, "letters"), (second, "digits"))
        ]
        wait_until(lambda: len(active()) == 3)
        assert (tmp_path / "b/background.log").read_text().count("  next: ") == 3
        assert "already running" in first.run(*command, "digits", code=1)
        shown = json.loads(first.dastkhat("status", "--format", "json"))["datasets"]
        (digits,), (letters,) = (shown[name]["schedules"] for name in ("digits", "letters"))
        assert {digits["name"], letters["name"]} < {entry["name"] for entry in active()}
        due = datetime.fromisoformat(digits["next_run"])
        assert f"{due:%H:%M%z}" == "03:00+0330"
        assert timedelta(minutes=-1) < due - datetime.now(UTC) <= timedelta(days=3)

        started[0].send_signal(signal.SIGHUP)
        started[0].wait(60)
        assert len(active()) == 2
        table = first.dastkhat("status")
        assert "Schedule: none running" in table and f"{letters['name']}; next run" in table
