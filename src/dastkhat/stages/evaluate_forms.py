"""Score a production model on the fields of the typed forms that are held out."""

from dastkhat.core import layout
from dastkhat.core.files import file_hash, write_json
from dastkhat.core.progress import progress
from dastkhat.models.model import Model
from dastkhat.truth.figures import of_answers
from dastkhat.truth.held_out import held_out_documents, read_again


def main(dataset: str, recipe: str) -> None:
    cell, answers = layout.Cell(dataset, recipe), []
    if documents := list(held_out_documents(layout.RAW / dataset)):
        model = Model.load(cell.model)
        for document in progress(documents, "held-out forms"):
            answers += read_again(document, model)
    figures = {"model_sha256": file_hash(cell.model), "documents": len(documents)}
    write_json(cell.form_metrics, figures | of_answers(answers))
