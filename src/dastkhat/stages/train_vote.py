"""Join the network to the production classifier, learn the small sources, and calibrate."""

from dastkhat.core import layout, script
from dastkhat.core.params import Params
from dastkhat.core.tables import TRAINING, Table
from dastkhat.models.model import Model
from dastkhat.network.voting import fit_vote
from dastkhat.production.recipe import ProductionRecipe


def main(dataset: str, recipe: str) -> None:
    params, cell = Params.load(), layout.Cell(dataset, recipe)
    chosen, own = params.recipe(dataset, recipe), params["production"]["datasets"][dataset]
    settings = params["network"][recipe]["vote"]
    model = Model.load(params.classifier_cell(dataset).model)
    with script.timed(cell.timing("train")):
        if onnx := layout.network(dataset).read_bytes():
            production = ProductionRecipe(
                cell,
                model,
                params.classifier(chosen),
                own["copies"],
                own["target_error"],
                params["seed"],
                settings.get("least_unsure", {}).get(dataset, 0.0),
            )
            model = fit_vote(
                production,
                onnx,
                settings["weight"],
                Table.read(layout.network_examples(dataset)),
                Table.read(layout.features(chosen.features), TRAINING),
                Table.read(layout.glyphs(dataset), TRAINING),
            )
    model.save(cell.model)
