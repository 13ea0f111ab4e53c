"""The `.cdb` and `.mat` parsers."""

import io
import struct
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy.io import savemat

from benchmarks.cdb import encode_cdb
from dastkhat.core.errors import DataError
from dastkhat.files.cdb import Cdb
from dastkhat.files.formats import identify
from dastkhat.files.mat import read_mat

GLYPH = np.array([[0, 255, 255], [255, 0, 0]], np.uint8)
TWO = encode_cdb([(7, GLYPH), (1, GLYPH)])


@st.composite
def files(draw):
    letters, grey, fixed = (draw(st.booleans()) for _ in range(3))
    shapes = array_shapes(min_dims=2, max_dims=2, max_side=9)
    pixels = st.integers(0, 255) if grey else st.sampled_from([0, 255])
    image = arrays(np.uint8, draw(shapes) if fixed else shapes, elements=pixels)
    records = draw(st.lists(st.tuples(st.integers(0, 9), image), min_size=1, max_size=5))
    return records, encode_cdb(records, letters, grey, fixed)


def as_lists(records):
    return [(label, image.tolist()) for label, image in records]


def test_a_record_has_the_documented_bytes():
    assert TWO[1024:1035] == bytes([0xFF, 7, 3, 2, 5, 0, 1, 2, 0, 1, 2])
    assert as_lists(Cdb.parse(TWO)) == [(7, GLYPH.tolist()), (1, GLYPH.tolist())]


@given(files())
def test_every_variant_reads_back(file):
    records, data = file
    assert identify(data) == "cdb"
    assert as_lists(Cdb.parse(data)) == as_lists(records)


@given(files(), st.integers(1, 1200))
def test_any_truncation_is_refused(file, lost):
    with pytest.raises(DataError):
        list(Cdb.parse(file[1][:-lost]))


@given(files(), st.integers(-40, 30), st.integers(0, 255))
def test_a_changed_byte_is_refused_or_leaves_the_count(file, place, value):
    records, data = file[0], bytearray(file[1])
    data[place] = value
    with suppress(DataError):
        assert len(list(Cdb.parse(bytes(data)))) == len(records)


@pytest.mark.parametrize(
    ("place", "value", "cause"),
    [
        (1035, b"\0", "record 2 .*wrong marker"),
        (1031, b"\x09", "record 1 .*overshoot the width"),
        (6, struct.pack("<I", 3), "record 3: .*promises 3"),
        (6, struct.pack("<I", 1), "record 2: .*more bytes"),
        (1025, b"\x02", "counts 0 records of class 2"),
    ],
)
def test_damage_names_the_record_and_the_cause(place, value, cause):
    with pytest.raises(DataError, match=cause):
        list(Cdb.parse(TWO[:place] + value + TWO[place + len(value) :]))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"version https://git-lfs", "git-LFS pointer"),
        (b"\n<!DOCTYPE html>", "HTML page"),
        (b"Rar!\x1a", "extract it first"),
        (b"", "empty"),
    ],
)
def test_impostors_are_named(data, cause):
    with pytest.raises(DataError, match=cause):
        identify(data)


def test_a_matlab_file_reads_back_unless_truncated():
    cells = np.empty((2, 1), object)
    cells[0, 0], cells[1, 0] = GLYPH, GLYPH.T
    savemat(file := io.BytesIO(), {"Data": cells, "labels": [[4], [2]]})
    assert as_lists(read_mat(file.getvalue())) == as_lists([(4, GLYPH), (2, GLYPH.T)])
    with pytest.raises(DataError, match="truncated"):
        read_mat(file.getvalue()[:200])
