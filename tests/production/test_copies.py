"""Training on distorted copies."""

from types import SimpleNamespace

import numpy as np
import polars as pl

from dastkhat.core.tables import Table
from dastkhat.preprocess.moments import MomentPreprocessor
from dastkhat.production.copies import fit_with_copies
from tests.samples import drawn


def rows_fitted_last(support, seed=0):
    rows = [
        (f"{n:02}", str(label), "train", *glyph.shape, glyph.tobytes())
        for n, (label, glyph) in enumerate(drawn("digits", 2))
    ]
    columns, labels = ["id", "label", "split", "height", "width", "pixels"], list("0123456789")
    glyphs = Table(pl.DataFrame(rows, columns, orient="row"), {"labels": labels})

    def extract(images):
        return MomentPreprocessor().transform(images).reshape(len(images), -1)

    fits = []
    classifier = SimpleNamespace(support_=support, fit=lambda X, y: fits.append((X, y)))
    extractor = SimpleNamespace(extract=extract, labels=labels)
    training = glyphs.derive("features", extract(glyphs.glyphs()))
    fit_with_copies(classifier, extractor, training, glyphs, 4, seed)
    return {(row.tobytes(), code) for row, code in zip(*fits[-1], strict=True)}


def test_one_more_support_vector_adds_its_own_copies_and_changes_nothing_else():
    fewer, more = rows_fitted_last(np.array([6, 9, 15])), rows_fitted_last(np.array([4, 6, 9, 15]))
    assert fewer < more
    assert [code for _, code in more - fewer] == [2] * 4


def test_another_seed_gives_other_copies_and_scribbles():
    support = np.array([6, 9, 15])
    assert len(rows_fitted_last(support, 0) & rows_fitted_last(support, 1)) == 20
