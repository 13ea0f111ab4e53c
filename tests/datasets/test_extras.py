"""Latin digits in IDX files, and the digits of fonts."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dastkhat.core.errors import DataError
from dastkhat.datasets.extras import read_extra
from dastkhat.datasets.fonts import font_digits, fonts_by_shape
from dastkhat.files.idx import read_idx
from tests.projects import Project
from tests.samples import font, idx, write_files, write_folders, write_mnist

FONT = font(has_urdu=True)


@given(st.lists(st.integers(1, 5), min_size=3, max_size=3), st.booleans(), st.data())
def test_an_idx_file_is_read_whole_or_refused(shape, compressed, data):
    array = np.arange(np.prod(shape), dtype=np.uint8).reshape(shape)
    whole = idx(array, compressed)
    assert np.array_equal(read_idx(whole), array)
    with pytest.raises(DataError, match="truncated"):
        read_idx(whole[: data.draw(st.integers(4, len(whole) - 1))])


def test_images_find_their_own_labels_and_t10k_is_the_test_set(tmp_path):
    folder = write_mnist(write_mnist(tmp_path / "latin", 30), 30, "t10k", seed=1)
    write_files(folder, {"t10k-labels-idx1-ubyte.gz": idx(np.full(30, 7, np.uint8))})
    write_folders(folder / "own", per_class=1)
    table = read_extra(folder)
    assert table.part("test").rows["label"].to_list() == ["7"] * 30
    assert (
        table.part("train", "holdout").rows["label"].value_counts()["count"].to_list() == [4] * 10
    )


def test_an_empty_data_set_has_no_rows_and_no_demo(tmp_path):
    for name in ("latin", "printed"):
        assert len(table := read_extra(tmp_path / name)) == 0 and not table.about["demo"]


def test_a_font_gives_the_shapes_that_it_has():
    shapes = fonts_by_shape(FONT)
    persian, urdu = ([g.shape[1] for g in font_digits(shapes[s], s, 100)] for s in shapes)
    assert list(shapes) == ["Persian", "Urdu"] and persian == list(range(10, 50, 4))
    assert urdu == [*persian[:4], 90, *persian[5:]]
    assert list(fonts_by_shape(font(zero=0x30))) == ["Latin"]


@given(st.integers(0, len(FONT) - 1), st.integers(0, 255), st.booleans())
def test_a_damaged_font_raises_only_our_error(place, byte, is_cut):
    damaged = FONT[:place] if is_cut else FONT[:place] + bytes([byte]) + FONT[place + 1 :]
    with suppress(DataError):
        for shape, data in fonts_by_shape(damaged).items():
            assert len(font_digits(data, shape, 20)) == 10


def test_the_command_adds_lists_and_removes_them_and_names_a_bad_file(tmp_path):
    project, mnist = Project.create(tmp_path / "project"), write_mnist(tmp_path / "mnist", 20)
    write_files(tmp_path, {"bars.ttf": FONT, "junk.ttf": b"junk", "arrows.ttf": font(zero=0x2190)})
    for dataset, paths, cause in (
        ("printed", ["bars.ttf", "junk.ttf"], "junk.ttf: not a TrueType"),
        ("printed", ["arrows.ttf"], "arrows.ttf: the font has no Persian"),
        ("latin", ["mnist/train-images-idx3-ubyte.gz"], "with its 20 labels"),
    ):
        assert cause in project.dastkhat(
            "data", "add", dataset, *(tmp_path / p for p in paths), code=1
        )
    assert "printed: no files" in project.dastkhat("data", "list")
    assert "20 images" in project.dastkhat("data", "add", "latin", mnist)
    assert "Persian, Urdu" in project.dastkhat("data", "add", "printed", tmp_path / "bars.ttf")
    assert (project.root / "data/raw/printed/bars.ttf.dvc").exists()
    project.dastkhat("data", "remove", "latin", "mnist")
    listed = project.dastkhat("data", "list")
    assert "latin: no files" in listed and "bars.ttf" in listed
