"""Kazemi, Yousefnezhad and Nourian: table 1 on the ten sets that they published."""

from dastkhat import run_study

if __name__ == "__main__":
    run_study("ecoc_authors")
