"""Cron expressions, by Prefect's own parser."""

from datetime import UTC, datetime

import pytest

from dastkhat.core.errors import SettingError
from dastkhat.orchestration.cron import next_times

TUESDAY_NOON = datetime(2030, 1, 1, 12, tzinfo=UTC)


@pytest.fixture(autouse=True)
def prefect_home(tmp_path, monkeypatch):
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))
    monkeypatch.setenv("DO_NOT_TRACK", "true")


@pytest.mark.parametrize(
    ("cron", "expected"),
    [
        ("0 3 * * SAT-WED", ["Wed 02 03:00", "Sat 05 03:00", "Sun 06 03:00"]),
        ("@daily", ["Wed 02 00:00", "Thu 03 00:00", "Fri 04 00:00"]),
        ("30 23 L * *", ["Thu 31 23:30", "Thu 28 23:30", "Sun 31 23:30"]),
    ],
)
def test_the_next_times_are_those_of_the_time_zone(cron, expected):
    times = next_times(cron, "Asia/Tehran", 3, TUESDAY_NOON)
    assert [f"{time:%a %d %H:%M}" for time in times] == expected
    assert {f"{time:%z}" for time in times} == {"+0330"}


@pytest.mark.parametrize(
    "cron", ["0 3 LW * *", "0 3 30 2 *", "0 0 3 * * *", "61 * * * *", "@reboot", "nightly", ""]
)
def test_what_prefect_cannot_run_or_would_misread_is_refused(cron):
    with pytest.raises(SettingError, match="is not a cron expression"):
        next_times(cron, "UTC", 1)
