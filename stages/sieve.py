"""Choose one in `rate` of a data set's training images, and write their ids."""

from dastkhat import run_stage

if __name__ == "__main__":
    run_stage("sieve")
