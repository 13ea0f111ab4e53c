"""Score one model on the test images."""

from dastkhat.core import layout, script
from dastkhat.core.files import write_csv, write_json
from dastkhat.core.params import Params
from dastkhat.core.tables import Table
from dastkhat.evaluation import metrics
from dastkhat.models.model import Model


def main(dataset: str, recipe: str, rate: int) -> None:
    cell = layout.Cell(dataset, recipe, rate)
    model = Model.load(cell.model)
    test = Table.read(layout.features(Params.load().recipe(dataset, recipe).features), ["test"])
    with script.timed(cell.timing("evaluate")):
        answers = model.classify(test.array("features"))
    predictions = metrics.prediction_table(test, answers)
    predictions.write(cell.predictions)
    figures = {**metrics.summary(predictions), "model_bytes": cell.model.stat().st_size}
    write_json(cell.metrics, {**model.about, **figures})
    write_csv(cell.plot("confusion"), metrics.confusion_rows(predictions))
    write_csv(cell.plot("classes"), metrics.class_rows(predictions))


if __name__ == "__main__":
    script.run(main)
