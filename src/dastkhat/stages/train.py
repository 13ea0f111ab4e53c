"""Fit one recipe's classifier at one rate, and save it with its preprocessing and features."""

from dastkhat.core import layout, script
from dastkhat.core.params import Params
from dastkhat.models.model import Model
from dastkhat.models.training import assemble, training_set


def main(dataset: str, recipe: str, rate: int) -> None:
    params, cell = Params.load(), layout.Cell(dataset, recipe, rate)
    chosen = params.recipe(dataset, recipe)
    training = training_set(layout.features(chosen.features), cell)
    with script.timed(cell.timing("train")):
        classifier = params.classifier(chosen).fit(training.array("features"), training.codes())
    extractor = Model.load(layout.extractor(chosen.features))
    assemble(extractor, classifier, cell, len(training)).save(cell.model)
