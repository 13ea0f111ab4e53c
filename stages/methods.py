"""Write the code's fingerprints, so that an edit reruns just the stages that use that code."""

from dastkhat import run_stage

if __name__ == "__main__":
    run_stage("methods")
