"""Fit a feature extractor on the training images, and apply it to all."""

import numpy as np

from dastkhat.core import layout
from dastkhat.core.files import file_hash
from dastkhat.core.params import Params
from dastkhat.core.progress import progress
from dastkhat.core.tables import Table
from dastkhat.models.model import Model, Part
from dastkhat.models.training import extractor_set


def main(step: str) -> None:
    params = Params.load()
    entry, extractor = params["features"][step], params.extractor(step)
    holdout = entry.get("holdout", False)
    images = Table.read(layout.images(entry["preprocess"]))
    training = extractor_set(images, holdout)
    extractor.fit(training.array("image"), training.codes())
    del training
    pieces = progress(images.pieces(), "features")
    features = np.concatenate([extractor.transform(piece.array("image")) for piece in pieces])
    about = images.about
    parts = {
        "preprocess": Part(kind="preprocess", state={}, **about["preprocess"]),
        "features": Part.of(extractor),
    }
    origin = {key: about[key] for key in ("dataset", "demo", "pooled", "data_hash")}
    Model(about["labels"], about["texts"], parts, origin).save(layout.extractor(step))
    # With its hash here, a stage that reads both files needs to depend on only one.
    made_by = file_hash(layout.extractor(step))
    table = images.derive("features", features, holdout=holdout, extractor=made_by)
    table.write(layout.features(step))
