"""Samimi Behbahan and Mousavinasab: table 1, the tree that their title names, and how much the
training size and the drawing of the test images matter."""

from dastkhat import run_study

if __name__ == "__main__":
    run_study("profile")
