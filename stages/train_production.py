"""Fit the production recipe with distorted copies, and calibrate it on the holdout."""

from dastkhat.core import layout, script
from dastkhat.core.model import Model
from dastkhat.core.params import Params
from dastkhat.core.tables import Table
from dastkhat.core.training import assemble, training_set
from dastkhat.production.calibration import calibrate
from dastkhat.production.copies import fit_with_copies


def main(dataset: str, recipe: str, rate: int) -> None:
    params, cell = Params.load(), layout.Cell(dataset, recipe, rate)
    chosen, own = params.recipe(dataset, recipe), params["production"]["datasets"][dataset]
    training = training_set(layout.features(chosen.features), cell)
    holdout = Table.read(layout.features(chosen.features), ["holdout"])
    glyphs = Table.read(layout.glyphs(dataset), ["train"])
    extractor, classifier = Model.load(layout.extractor(chosen.features)), params.classifier(chosen)
    with script.timed(cell.timing("train")):
        fit_with_copies(classifier, extractor, training, glyphs, own["copies"], params["seed"])
        model = assemble(extractor, classifier, cell, len(training))
        calibrate(model, holdout, own["target_error"])
    model.save(cell.model)


if __name__ == "__main__":
    script.run(main)
