"""Fit the production recipe with distorted copies, and calibrate it on images that it left out."""

from dastkhat.core import layout, script
from dastkhat.core.params import Params
from dastkhat.core.tables import TRAINING, Table
from dastkhat.models.model import Model
from dastkhat.production.recipe import ProductionRecipe


def main(dataset: str, recipe: str, rate: int) -> None:
    params, cell = Params.load(), layout.Cell(dataset, recipe, rate)
    chosen, own = params.recipe(dataset, recipe), params["production"]["datasets"][dataset]
    features = Table.read(layout.features(chosen.features), TRAINING)
    glyphs = Table.read(layout.glyphs(dataset), TRAINING)
    sieved = Table.read(layout.sieve(dataset, rate)) if rate > 1 else None
    production = ProductionRecipe(
        cell,
        Model.load(layout.extractor(chosen.features)),
        params.classifier(chosen),
        own["copies"],
        own["target_error"],
        params["seed"],
    )
    with script.timed(cell.timing("train")):
        model = production.fit(features, glyphs, sieved)
    model.save(cell.model)
