"""Read a data set's raw files into one table of glyphs."""

from dastkhat.core import layout
from dastkhat.core.params import Params
from dastkhat.datasets.dataset import read_dataset
from dastkhat.labels.at_ingest import check_stored_sources


def main(dataset: str) -> None:
    params = Params.load()
    entry, seed = params["datasets"][dataset], params["seed"]
    folder, demo_size = layout.RAW / dataset, entry.get("demo_per_class")
    table = read_dataset(folder, entry["alphabet"], demo_size, seed, check_stored_sources)
    table.write(layout.glyphs(dataset))
