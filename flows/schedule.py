"""`dastkhat schedule`"""

from prefect.schedules import Cron

from dastkhat.orchestration.schedules import scheduled
from flows.retrain import retrain


def schedule(cron: str, timezone: str, datasets: list[str], port: int) -> None:
    """Serve `retrain` until interrupted or terminated."""
    with scheduled(cron, timezone, datasets, port) as name:
        retrain.serve(
            name,
            schedule=Cron(cron, timezone=timezone),
            parameters={"datasets": datasets},
            limit=1,
            global_limit=1,
            print_starting_message=False,
        )
