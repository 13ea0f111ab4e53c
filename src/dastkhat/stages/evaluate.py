"""Score one model on the test images."""

from pathlib import Path

import numpy as np

from dastkhat.core import layout, script
from dastkhat.core.files import write_json
from dastkhat.core.params import Params
from dastkhat.core.tables import Table
from dastkhat.evaluation import metrics
from dastkhat.models.model import Model


def main(dataset: str, recipe: str, rate: int) -> None:
    cell = layout.Cell(dataset, recipe, rate)
    model = Model.load(cell.model)
    test = Table.read(layout.features(Params.load().recipe(dataset, recipe).features), ["test"])
    with script.timed(cell.timing("evaluate")):
        features = test.array("features")
        if model.vote:
            glyphs = Table.read(layout.glyphs(dataset), ["test"]).glyphs()
            features = np.hstack([features, model.vote.features(glyphs)])
        answers = model.classify(features)
    predictions = metrics.prediction_table(test, answers)
    predictions.write(cell.predictions)
    figures = {**metrics.summary(predictions), "model_bytes": cell.model.stat().st_size}
    write_json(cell.metrics, {**model.about, **figures})
    if b"reports/accuracy/" in Path("dvc.yaml").read_bytes():
        demo = {"demo": True} if model.about["demo"] else {}
        write_json(cell.accuracy, {"accuracy": figures["accuracy"], **demo})
    else:  # an earlier release's dvc.yaml expects these of this stage
        metrics.write_plots(predictions, cell)
