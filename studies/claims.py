"""Set each figure that a paper claims beside ours, with the gap and a verdict."""

from dastkhat import run_study

if __name__ == "__main__":
    run_study("claims")
