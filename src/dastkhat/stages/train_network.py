"""Train a data set's network. This is the long step."""

from importlib.util import find_spec

from dastkhat.core import layout, script
from dastkhat.core.errors import notify
from dastkhat.core.files import atomic, write_json
from dastkhat.core.params import Params
from dastkhat.core.tables import Table
from dastkhat.models.training import SMALL_SOURCE

_LIBRARIES = ("jax", "jaxlib", "optax", "onnx")


def main(dataset: str, recipe: str) -> None:
    """Where no network can be trained its file is empty, and the classifier answers alone."""
    params, table = Params.load(), Table.read(layout.network_examples(dataset))
    settings, cell = params["network"][recipe]["training"], layout.Cell(dataset, recipe)
    onnx, curves = b"", list[dict[str, float]]()
    with script.timed(cell.timing("network")):
        if cause := _hindrance(table):
            instead = params["production"]["recipe"]
            notify(f"note: {dataset} gets no network, as {cause}. It falls back to {instead}.")
        else:
            from dastkhat.network.training import train

            for_demo = settings.pop("demo", {})
            settings |= for_demo if table.about["demo"] else {}
            onnx, curves = train(table, seed=params["seed"], **settings)
    with atomic(layout.network(dataset)) as scratch:
        scratch.write_bytes(onnx)
    write_json(cell.curves, curves)


def _hindrance(table: Table) -> str:
    if len(table.about["labels"]) < 2:
        return f"none of its sources has the {SMALL_SOURCE:,} training images that one needs"
    if missing := [name for name in _LIBRARIES if find_spec(name) is None]:
        return (
            f"{missing[0]} is not installed; it has no wheel for some machines, such as Intel Macs "
            "(should you install it, run `dvc repro --force --single-item train-network`)"
        )
    return ""
