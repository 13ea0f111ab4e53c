"""From glyphs to images of one shape."""

import cv2
import numpy as np
import pytest

from dastkhat.core import methods
from dastkhat.glyphs.geometry import crop
from dastkhat.preprocess import paper
from dastkhat.preprocess.moments import MomentPreprocessor
from tests.samples import drawn


def canvas(side=50):
    return np.zeros((side, side), np.uint8)


def parts(image):
    return cv2.connectedComponents((image > 60).view(np.uint8))[0] - 1


@pytest.mark.parametrize("name", methods.available("preprocess"))
@pytest.mark.parametrize("shape", [(1, 1), (2, 40), (40, 1), (300, 200)])
def test_no_glyph_comes_out_empty(name, shape):
    preprocessor = methods.create("preprocess", name, {}, name)
    assert preprocessor.transform([np.full(shape, 255, np.uint8)]).any()


def test_digits_are_mended_and_letters_keep_their_dots():
    broken = canvas()
    broken[:20, 20:26] = broken[30:, 20:26] = 255
    for mend, count in ((True, 1), (False, 2)):
        (image,) = paper.PaperPreprocessor(drop_specks=mend, join_parts=mend).transform([broken])
        assert parts(image) == count


@pytest.mark.parametrize("how", ["shear", "rotate"])
def test_slant_is_measured_and_removed(how):
    leaning = cv2.line(canvas(), (10, 2), (32, 46), 255, 3)
    assert paper.slant_of(leaning) == pytest.approx(0.5, abs=0.03)
    assert paper.slant_of(crop(paper.straighten(leaning, how))) == pytest.approx(0, abs=0.04)


def test_moment_normalisation_forgets_resolution():
    glyph = drawn("digits", 1)[4][1]
    small, large = MomentPreprocessor().transform([glyph, glyph.repeat(9, 0).repeat(9, 1)])
    assert np.corrcoef(small.ravel(), large.ravel())[0, 1] > 0.97
