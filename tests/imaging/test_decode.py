"""The files that scanners and phones make, through `predict`, `read` and `data add`."""

import io
import struct
import sys
import zipfile
import zlib

import numpy as np
import pillow_heif
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageOps

from benchmarks.pictures import encode, free_row
from dastkhat import Recognizer
from dastkhat.core.errors import DataError
from dastkhat.datasets.catalogue import Settings
from dastkhat.datasets.sources import Source, content_digest
from dastkhat.imaging.decode import open_pages
from tests.samples import drawn, pdf, picture, write_files

PAGES = [Image.open(io.BytesIO(picture(label))) for label in (7, 8, 1)]


@pytest.fixture(scope="module")
def recognizer(demo_model):
    return Recognizer.load(demo_model)


def saved(images, file_format, **options):
    first, *rest = (image.copy() for image in images)
    first.save(file := io.BytesIO(), file_format, save_all=True, append_images=rest, **options)
    return file.getvalue()


def heic(image):
    pillow_heif.from_pillow(image).save(file := io.BytesIO())
    return file.getvalue()


def zipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return file.getvalue()


MANY = {
    "tif": saved(PAGES, "TIFF"),
    "pdf": saved(PAGES, "PDF", resolution=150),
    "zip": zipped({"1.heic": heic(PAGES[0]), "2.pdf": saved(PAGES[1:], "PDF")}),
}
ONE = {"heic": heic(PAGES[0]), "avif": encode(PAGES[0], "AVIF"), "pdf": saved(PAGES[:1], "PDF")}


@pytest.mark.parametrize("suffix", MANY)
def test_every_page_is_read_from_a_path_from_bytes_and_as_data(recognizer, tmp_path, suffix):
    write_files(tmp_path, {f"scans/7/7.{suffix}": MANY[suffix]})
    for images in (tmp_path / "scans", MANY[suffix]):
        for records in (recognizer.predict(images), recognizer.read(images)):
            assert [record.text for record in records] == ["۷", "۸", "۱"]
            assert records[-1].source.endswith("2.pdf#2" if suffix == "zip" else "#3")
    assert len(Source.read(tmp_path / "scans", "digits", Settings(), tmp_path).samples) == 3


@pytest.mark.parametrize("suffix", ONE)
def test_a_file_of_one_picture_has_no_page_number(recognizer, suffix):
    assert [(r.source, r.text) for r in recognizer.predict(ONE[suffix])] == [("0", "۷")]


def test_a_scan_in_a_pdf_keeps_its_own_resolution():
    for resolution in (72, 150, 600):
        (page,) = open_pages(saved(PAGES[:1], "PDF", resolution=resolution))
        assert page().pixels.shape[:2] == (96, 96)


def test_a_cut_tiff_gives_its_first_pages_and_an_error(recognizer):
    records = recognizer.predict(MANY["tif"][: len(MANY["tif"]) * 2 // 3 + 20])
    assert [record.text or record.status for record in records] == ["۷", "۸", "error"]


def test_a_typeset_pdf_among_the_data_is_not_learned(tmp_path):
    paper = pdf("BT /F 12 Tf 20 50 Td (7) Tj ET")
    write_files(tmp_path, {"a/7/1.png": picture(7), "a/7/notes.pdf": paper, "a/paper.pdf": paper})
    source = Source.read(tmp_path / "a", "digits", Settings(), tmp_path)
    assert len(source.samples) == 1 and "a/7/notes.pdf, a/paper.pdf" in source.omissions()[0]


def test_a_row_among_the_data_is_not_learned_as_one_glyph(tmp_path):
    row = free_row([glyph for _, glyph in drawn("digits", 1)[1:]], np.random.default_rng(0))
    source = Source.read(
        write_files(tmp_path / "7", {"a.png": row}), "digits", Settings(), tmp_path
    )
    assert not source.samples and "more than one glyph" in source.omissions()[0]


def test_a_fax_is_stretched_but_keeps_its_id_and_its_coordinates(recognizer):
    glyphs = [glyph for _, glyph in drawn("digits", 1, seed=5)]
    whole = Image.open(io.BytesIO(free_row(glyphs, np.random.default_rng(0)))).convert("L")
    squat = whole.resize((whole.width, whole.height // 2))
    fax = encode(squat, "TIFF", dpi=(204, 98))
    page = open_pages(fax)[0]()
    assert page.grey(1600).shape == (104, whole.width)
    assert content_digest(page.pixels) == content_digest(np.asarray(squat))
    (reading,) = recognizer.read(fax)
    assert reading.text == "۰۱۲۳۴۵۶۷۸۹"
    assert all(digit.box[1] + digit.box[3] <= squat.height for digit in reading.digits)


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("file_format", ["JPEG", "TIFF"])
def test_each_orientation_is_undone_as_pillow_does(file_format, orientation):
    exif = Image.Exif()
    exif[0x0112] = orientation
    data = encode(PAGES[1].crop((0, 0, 96, 70)), file_format, exif=exif)
    upright = ImageOps.exif_transpose(Image.open(io.BytesIO(data)))
    assert np.array_equal(open_pages(data)[0]().pixels, upright)


@pytest.mark.parametrize(
    "other",
    [(0x011A, 2, 3, b"72\0\0"), (0x8769, 4, 1, b"\xff\xff\0\0"), (0x0132, 5, 9, b"\xf0\xff\0\0")],
)
def test_a_mistyped_tag_does_not_spoil_a_turned_photo(recognizer, other):
    entries = struct.pack("<HHI4s", 0x0112, 3, 1, b"\6\0\0\0") + struct.pack("<HHI4s", *other)
    exif = b"Exif\0\0II*\0\x08\0\0\0\x02\0" + entries + bytes(4)
    assert recognizer.predict(encode(PAGES[0].rotate(90), "JPEG", exif=exif))[0].text == "۷"


def declared_huge(data):
    """A HEIC or AVIF file whose header claims 81 million pixels."""
    at = data.index(b"ispe") + 8
    return data[:at] + struct.pack(">II", 9000, 9000) + data[at + 8 :]


HUGE_PICTURE = (
    "/Subtype /Image /Width 9000 /Height 9000 /BitsPerComponent 1 /ColorSpace /DeviceGray"
)


@pytest.mark.parametrize(
    "data",
    [
        declared_huge(ONE["heic"]),
        declared_huge(ONE["avif"]),
        pdf("", side=14_000),
        pdf(
            "9 0 0 9 0 0 cm /I Do",
            picture=(f"{HUGE_PICTURE} /Filter /FlateDecode", zlib.compress(b"")),
        ),
    ],
    ids=["heic", "avif", "page", "picture in a page"],
)
def test_the_pixel_limit_holds_before_decoding(data):
    with pytest.raises(DataError, match="past the limit"):
        open_pages(data)[0]()


@given(st.sampled_from([*ONE.values(), *MANY.values()]), st.floats(0, 1), st.binary(max_size=6))
def test_a_damaged_file_gives_records_and_raises_nothing(recognizer, data, where, junk):
    at = int(where**3 * len(data))
    records = recognizer.predict(data[:at] + junk + (data[at + len(junk) :] if junk else b""))
    assert records and all(bool(r.error) == (r.status == "error") for r in records)


@pytest.mark.parametrize("mode", ["RGB", "RGBA", "P", "I;16", "1"])
def test_a_large_picture_has_the_same_pixels_though_it_is_decoded_in_strips(mode, monkeypatch):
    """A sample's id is their hash."""
    noise = np.random.default_rng(0).integers(256, size=(50, 40, 4), dtype=np.uint8)
    deep = Image.fromarray(noise[..., 0].astype(np.uint16) * 9)
    picture = deep if mode == "I;16" else Image.fromarray(noise).convert(mode)
    picture.save(file := io.BytesIO(), "PNG")
    whole = open_pages(file.getvalue())[0]().pixels
    monkeypatch.setattr("dastkhat.imaging.page._STRIP", 7 * 40)
    assert np.array_equal(open_pages(file.getvalue())[0]().pixels, whole) and whole.std() > 20


def test_a_photo_of_a_form_is_decoded_no_larger_than_is_needed():
    Image.new("RGB", (400, 300), "red").save(file := io.BytesIO(), "JPEG")
    shapes = [open_pages(file.getvalue(), grey_side=side)[0]().pixels.shape for side in (200, 201)]
    assert shapes == [(150, 200), (300, 400)]


def test_without_a_heif_decoder_only_heic_fails_and_says_why(recognizer, monkeypatch):
    general_avif = ONE["avif"][:8] + b"mif1" + ONE["avif"][12:]
    monkeypatch.setitem(sys.modules, "pillow_heif", None)
    missing, *others = recognizer.predict([ONE["heic"], ONE["avif"], general_avif])
    assert "needs the package pillow-heif" in missing.error
    assert [record.error for record in others] == ["", ""]
