"""Choose one in `rate` of a data set's training images, and write their ids."""

from dastkhat.core import layout
from dastkhat.core.params import Params
from dastkhat.core.tables import TRAINING, Table


def main(dataset: str, rate: int) -> None:
    params = Params.load()
    images = Table.read(layout.images(f"{dataset}-{params['sieve']['preprocess']}"), TRAINING)
    sieve = params.sieve(rate).fit(images.array("image"), images.codes())
    kept = images.rows.select("id", "label", "split")[sieve.sample_indices_]
    Table(kept, {**images.about, "rate": rate}).write(layout.sieve(dataset, rate))
