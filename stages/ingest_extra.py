"""Read the Latin or the printed digits into one table of glyphs."""

from dastkhat import run_stage

if __name__ == "__main__":
    run_stage("ingest_extra")
