"""`dastkhat schedule`, on real Prefect servers."""

import json
import signal
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta

import pytest

from dastkhat.core.files import read_json
from tests.projects import Project, answers, free_port, kill_with_children, post, wait_until
from tests.samples import write_folders

pytestmark = pytest.mark.slow
# The end of flows/schedule.py in the second release, whose limit a crash leaves taken.
WITH_A_LIMIT = """
from prefect.schedules import Cron
from dastkhat.orchestration.schedules import scheduled
def schedule(cron, timezone, datasets, port):
    with scheduled(cron, timezone, datasets, port) as name:
        retrain.serve(name, schedule=Cron(cron, timezone=timezone), limit=1, global_limit=1)
"""


@pytest.fixture
def project(weak, tmp_path):
    """Its next retrain has new files to take in."""
    project = weak.copy(tmp_path / "crashing")
    project.variables["PREFECT_RUNNER_POLL_FREQUENCY"] = "1"
    write_folders(project.root / "data/raw/digits/scans")
    return project


def is_in_mid_run(project):
    return not (project.root / "data/glyphs/digits.parquet").exists()


def retrains(project):
    """The states of those that a schedule began."""
    outcomes = sorted(project.root.glob(".dastkhat/logs/*.json"))[1:]
    return [read_json(path)["state"] for path in outcomes]


def test_a_schedule_that_is_killed_with_its_children_retrains_when_it_is_started_again(project):
    del project.variables["PREFECT_API_URL"]
    project.variables["HTTP_PROXY"] = f"http://127.0.0.1:{free_port()}"  # nothing listens there
    port = free_port()
    command = "dastkhat", "schedule", "--cron", "* * * * *", "--port", port
    health = f"http://127.0.0.1:{port}/api/health"
    with project.start(*command) as process:
        wait_until(lambda: is_in_mid_run(project), pause=0.05)
        kill_with_children(process)
    status = project.status()
    (schedule,) = status["schedules"]
    assert (schedule["state"], schedule["next_run"]) == ("interrupted", None)
    assert status["last_retrain"]["state"] == "interrupted"

    with project.start(*command) as process:
        wait_until(lambda: "finished" in retrains(project))
        assert answers(health)
        process.kill()
        wait_until(lambda: not answers(health), seconds=30)
    assert "marked as crashed" in (project.root.parent / "background.log").read_text()
    first, second = (project.versions()[number].tags["data_hash"] for number in (1, 2))
    assert first != second
    logs = sorted(project.root.glob(".dastkhat/logs/*.log"))
    assert "train-production@digits ran" in logs[2].read_text()


def test_the_slot_that_an_earlier_releases_schedule_held_is_freed(project, prefect_url):
    def deployments():
        found = post(f"{prefect_url}/deployments/filter", {})
        return [entry for entry in found if entry["name"].startswith("crashing-all")]

    def start_a_run():
        body = {"state": {"type": "SCHEDULED"}}
        post(f"{prefect_url}/deployments/{deployments()[0]['id']}/create_flow_run", body)

    with (project.root / "flows/schedule.py").open("a") as flow:
        flow.write(WITH_A_LIMIT)
    command = "dastkhat", "schedule", "--cron", "0 3 1 1 *"
    with project.start(*command) as process:
        wait_until(deployments)
        start_a_run()
        wait_until(lambda: is_in_mid_run(project), pause=0.05)
        kill_with_children(process)
    assert deployments()[0]["global_concurrency_limit"]["active_slots"] == 1
    with project.start(*command):
        start_a_run()
        wait_until(lambda: len(retrains(project)) == 2, seconds=120)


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
        assert not any(entry["global_concurrency_limit"] for entry in active())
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
