"""Fit the production recipe with distorted copies, and calibrate it on images that it left out."""

from dastkhat import run_stage

if __name__ == "__main__":
    run_stage("train_production")
