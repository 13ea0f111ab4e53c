"""`dastkhat retrain`, and what `dastkhat schedule` runs."""

from prefect import flow
from prefect.artifacts import create_markdown_artifact

from dastkhat.orchestration.retraining import retraining


@flow(name="dastkhat-retrain")
def retrain(datasets: list[str] | None = None) -> None:
    """Take in new files, and promote the model that they give if it is better."""
    with retraining(datasets) as job:
        job.train()
        job.publish()
        job.promote()
    create_markdown_artifact(job.markdown, key="dastkhat-promotion")
