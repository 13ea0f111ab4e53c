"""Read the Latin or the printed digits into one table of glyphs."""

from dastkhat.core import layout
from dastkhat.datasets.extras import read_extra


def main(dataset: str) -> None:
    read_extra(layout.RAW / dataset).write(layout.extra(dataset))
