"""Matin Niya and Sajed: each reading of their features on the holdout, and then the best one on
the test images, with a curve over the training size and an SVM as a control."""

from dastkhat import run_study

if __name__ == "__main__":
    run_study("wavelet")
