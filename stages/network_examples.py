"""Gather what a network learns from, without the small sources."""

from dastkhat import run_stage

if __name__ == "__main__":
    run_stage("network_examples")
