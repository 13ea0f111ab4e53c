"""Bring a data set's glyphs to one shape."""

from dastkhat.core import layout
from dastkhat.core.methods import stored_name
from dastkhat.core.params import Params
from dastkhat.core.tables import Table, normalise_all


def main(step: str) -> None:
    params = Params.load()
    entry, preprocessor = params["preprocess"][step], params.preprocessor(step)
    glyphs = Table.read(layout.glyphs(entry["dataset"]))
    made_by = {"method": stored_name(preprocessor)[1], "settings": preprocessor.get_params()}
    images = glyphs.derive("image", normalise_all(glyphs, preprocessor), preprocess=made_by)
    images.write(layout.images(step))
