"""Finding a form in a photo, and refusing what is not that form."""

import numpy as np
import pytest
from PIL import Image, ImageDraw

from benchmarks.desk import write_order_form
from benchmarks.forms import without_markers
from dastkhat import FormReader
from tests.forms.orders import TEXTS, page, photo, texts


@pytest.mark.parametrize(("degrees", "bend"), [(0, 0.008), (95, 0.008), (180, 0), (310, 0.02)])
def test_a_turned_and_bent_page_is_read(reader, order, degrees, bend):
    (record,) = reader.read(photo(page(order), degrees, seed=degrees, bend=bend))
    assert texts(record) == TEXTS


def test_the_print_serves_where_markers_are_hidden_or_cut_off(reader, order):
    pictures = [photo(without_markers(page(order)), 265), page(order)[240:1500]]
    assert list(map(texts, reader.read(pictures))) == [TEXTS] * 2


def test_a_form_with_no_markers_is_read(models, tmp_path):
    plain = write_order_form(tmp_path, None)
    own = page(plain)
    one, two = FormReader.load(plain, **models).read([photo(own, 170), np.hstack([own, own])])
    assert texts(one) == TEXTS and "more than one way" in two.error


def test_another_page_is_an_error_with_its_cause(reader, order, tmp_path):
    own, rearranged = page(order), page(order)
    rearranged[250:1500] = own[250:1500, ::-1]
    pictures = {
        "it has marker 2": page(write_order_form(tmp_path, 20)),
        "it has this form's markers, but only": rearranged,
        "more than once": np.hstack([own, own]),
        "more than half of the form": own[:520],
        "print was not found": np.fliplr(own),
    }
    for cause, record in zip(pictures, reader.read(list(pictures.values())), strict=True):
        assert (record.status, record.fields) == ("error", {}) and cause in record.error


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("shape", [(1, 1), (2, 900), (300, 200)])
def test_no_picture_breaks_the_search(reader, shape):
    noise = np.random.default_rng(0).integers(256, size=shape)
    assert [record.status for record in reader.read([noise, np.zeros(shape)])] == ["error"] * 2


def test_a_form_that_looks_the_same_upside_down_is_not_guessed_at(models, tmp_path):
    picture = Image.new("L", (700, 1000), 255)
    for top in (200, 740):
        for left in range(110, 590, 60):
            ImageDraw.Draw(picture).rectangle((left, top, left + 60, top + 60), None, 0, 2)
    picture.save(tmp_path / "blank.png")
    (template := tmp_path / "form.yaml").write_text(
        "{version: 1, blank: blank.png, fields: {a: {type: digits, box: [.157, .2, .686, .06]}}}"
    )
    (record,) = FormReader.load(template, **models).read(photo(page(template, {"a": "78"}), 180))
    assert "more than one way" in record.error
