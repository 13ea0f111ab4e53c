"""Fit a feature extractor on the training images, and apply it to all."""

from dastkhat import run_stage

if __name__ == "__main__":
    run_stage("features")
