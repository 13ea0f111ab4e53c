"""Read a data set's raw files into one table of glyphs."""

from dastkhat.core import layout, script
from dastkhat.core.params import Params
from dastkhat.datasets.ingest import ingest


def main(dataset: str) -> None:
    params = Params.load()
    table = ingest(layout.RAW / dataset, **params["datasets"][dataset], seed=params["seed"])
    table.write(layout.glyphs(dataset))


if __name__ == "__main__":
    script.run(main)
