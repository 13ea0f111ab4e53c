"""`dastkhat retrain`, and what `dastkhat schedule` runs."""

from prefect import flow

from dastkhat import Project
from flows import ROOT


@flow(name="dastkhat-retrain")
def retrain(datasets: list[str] | None = None) -> None:
    """Take in new files, and promote the model that they give if it is better."""
    Project(ROOT).retrain(datasets)
