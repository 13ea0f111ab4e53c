"""The Prefect flows, which are yours to edit. They decide when stages run; DVC decides which."""

from pathlib import Path

from dastkhat import Project

ROOT = Path(__file__).resolve().parents[1]
Project(ROOT).prepare_flows()
