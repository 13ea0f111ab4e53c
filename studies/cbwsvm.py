"""Salehpour and Behrad: tables I to IV, with a plain SVM beside their method."""

from dastkhat import run_study

if __name__ == "__main__":
    run_study("cbwsvm")
