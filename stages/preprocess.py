"""Bring a data set's glyphs to one shape."""

from dastkhat import run_stage

if __name__ == "__main__":
    run_stage("preprocess")
