"""Gather what a network learns from, without the small sources."""

from dastkhat.core import layout
from dastkhat.core.params import Params
from dastkhat.core.tables import TRAINING, Table
from dastkhat.network.examples import network_table


def main(dataset: str) -> None:
    own, *others = (
        Table.read(layout.glyphs(name), TRAINING)
        for name in (dataset, *Params.load().of_other_alphabet(dataset))
    )
    extras = [Table.read(layout.extra(name), TRAINING) for name in layout.EXTRAS]
    network_table(own, others, extras).write(layout.network_examples(dataset))
