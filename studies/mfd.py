"""Shayegan and Aghabozorgi: tables 1 and 2, the number of components, and each step left out."""

from dastkhat import run_study

if __name__ == "__main__":
    run_study("mfd")
