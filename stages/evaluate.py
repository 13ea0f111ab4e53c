"""Score one model on the test images."""

from dastkhat import run_stage

if __name__ == "__main__":
    run_stage("evaluate")
