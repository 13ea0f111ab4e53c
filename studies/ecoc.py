"""Kazemi, Yousefnezhad and Nourian, on Hoda: table 1, code length, components, and features."""

from dastkhat import run_study

if __name__ == "__main__":
    run_study("ecoc")
