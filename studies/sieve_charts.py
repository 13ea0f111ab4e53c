"""The sieves' accuracy against size and against prediction time."""

from dastkhat import run_study

if __name__ == "__main__":
    run_study("sieve_charts")
