"""Fit one recipe's classifier at one rate, and save it with its preprocessing and features."""

from dastkhat import run_stage

if __name__ == "__main__":
    run_stage("train")
