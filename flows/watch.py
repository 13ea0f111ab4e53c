"""What `dastkhat watch --cron` runs."""

from typing import Any

from prefect import flow

from dastkhat import Project
from flows import ROOT


@flow(name="dastkhat-watch")
def watch(inbox: str, forms: str, to: list[str], options: dict[str, Any] | None = None) -> None:
    """Empty the inbox, and deliver its documents. `options` are those of `Project.watch`."""
    Project(ROOT).watch(inbox, forms=forms, to=to, once=True, **(options or {}))
