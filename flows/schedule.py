"""`dastkhat schedule`"""

from dastkhat import Project
from flows import ROOT
from flows.retrain import retrain


def schedule(cron: str, timezone: str, datasets: list[str], port: int) -> None:
    """Serve `retrain` until interrupted or terminated."""
    Project(ROOT).schedule(retrain, cron, timezone, datasets, port)
