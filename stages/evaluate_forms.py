"""Score a production model on the held-out typed forms."""

from dastkhat import run_stage

if __name__ == "__main__":
    run_stage("evaluate_forms")
