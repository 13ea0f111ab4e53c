"""Gather every model's figures into tables, charts and one page."""

from dastkhat import run_stage

if __name__ == "__main__":
    run_stage("report")
