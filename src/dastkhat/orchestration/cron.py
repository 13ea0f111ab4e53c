"""When a cron expression fires, by the parser that Prefect's server runs it with."""

import asyncio
from datetime import datetime

from dastkhat.core.errors import SettingError

_FIELDS = 5


def next_times(
    cron: str, timezone: str, count: int, start: datetime | None = None
) -> list[datetime]:
    """In the schedule's time zone. Raises SettingError if it cannot be run, or never fires."""
    from prefect.server.schemas.schedules import CronSchedule

    def refuse(cause: str) -> SettingError:
        return SettingError(f'{cron!r} is not a cron expression such as "0 3 * * *": {cause}')

    # Prefect takes a sixth field for seconds and Quartz the first, so its `0 0 3 * * *` would
    # fire sixty times, once a month.
    if len(cron.split()) != _FIELDS and not cron.startswith("@"):
        raise refuse("it needs five fields")
    try:
        schedule = CronSchedule(cron=cron, timezone=timezone)
    except ValueError:
        raise refuse("Prefect cannot read it") from None
    try:
        return list(asyncio.run(schedule.get_dates(count, start)))
    except ValueError:
        raise refuse("it never fires") from None
