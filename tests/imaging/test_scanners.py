"""What copiers and PDF editors put in a PDF or TIFF besides one plain picture."""

import gc
import io
import threading
import zlib

import numpy as np
import pytest
import tifffile
from PIL import Image

from benchmarks.pictures import encode
from dastkhat.core.errors import DataError
from dastkhat.imaging import pdf as pdf_module
from dastkhat.imaging.decode import open_pages
from tests.samples import pdf, pdf_of

GREY = np.random.default_rng(0).integers(50, 150, (300, 300), np.uint8)
JPEG, FLATE = encode(Image.fromarray(GREY), "JPEG"), zlib.compress(GREY.tobytes())
HAIRLINE = np.arange(300)[:, None].repeat(300, 1) != 150
STENCIL = "/Subtype /Image /Width 300 /Height 300 /ImageMask true", np.packbits(HAIRLINE, 1).data


def grey(side, keys=""):
    return (
        f"/Subtype /Image /Width {side} /Height {side} /BitsPerComponent 8 "
        f"/ColorSpace /DeviceGray {keys}"
    )


def square_inch(content, *others, page="", catalog=""):
    """The other objects are numbered from 5, and named /X5 and so on."""
    names = " ".join(f"/X{number} {number} 0 R" for number in range(5, 5 + len(others)))
    return pdf_of(
        f"<< /Type /Catalog /Pages 2 0 R {catalog} >>",
        "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        f"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 72 72] /Contents 4 0 R {page} "
        f"/Resources << /XObject << {names} >> >> >>",
        ("", content.encode()),
        *others,
    )


def test_ink_in_a_fine_mask_over_a_coarse_background_keeps_its_detail():
    paper, ink = (grey(75), b"\xff" * 75**2), (grey(75, "/Mask 7 0 R"), bytes(75**2))
    (page,) = open_pages(square_inch("72 0 0 72 0 0 cm /X5 Do /X6 Do", paper, ink, STENCIL))
    assert np.array_equal(page().pixels > 127, HAIRLINE)


def test_a_scan_in_a_scaled_group_keeps_its_resolution():
    group = "/Subtype /Form /BBox [0 0 300 300]", b"300 0 0 300 0 0 cm /X6 Do"
    (page,) = open_pages(square_inch(".24 0 0 .24 0 0 cm /X5 Do", group, (grey(300), GREY.data)))
    assert page().pixels.shape == GREY.shape


def test_the_fields_of_a_fillable_pdf_are_drawn_with_what_was_typed():
    def ink(value):
        field = (
            f"<< /Type /Annot /Subtype /Widget /FT /Tx /T (a) /V ({value}) /Rect [9 9 60 40] "
            "/F 4 /DA (/Helv 20 Tf 0 g) /MK << /BC [0 0 0] >> >>"
        )
        form = "/AcroForm << /Fields [5 0 R] /NeedAppearances true /DA (/Helv 0 Tf 0 g) >>"
        (page,) = open_pages(square_inch("", field, page="/Annots [5 0 R]", catalog=form))
        assert np.median(page().pixels[100:160, 30:160]) == 255
        return np.count_nonzero(page().pixels < 127)

    assert 0 < ink("") < ink("38")


@pytest.mark.parametrize(
    ("codec", "data"),
    [
        ("DCT", JPEG[: len(JPEG) // 2]),
        ("DCT", JPEG[600:]),
        ("Flate", FLATE[: len(FLATE) // 2]),
        ("JBIG2", b"nonsense" * 9),
        ("JPX", b"nonsense" * 9),
    ],
    ids=["cut JPEG", "JPEG with no header", "cut Flate", "JBIG2", "JPEG 2000"],
)
def test_a_picture_that_cannot_be_decoded_is_an_error(codec, data):
    picture = grey(300, f"/Filter /{codec}Decode"), data
    with pytest.raises(DataError, match="cannot be decoded"):
        open_pages(pdf("100 0 0 100 0 0 cm /I Do", picture=picture))[0]()


@pytest.mark.parametrize("data", [FLATE, FLATE[:-4], FLATE + b"\r\n"], ids=range(3))
def test_a_wrong_checksum_alone_is_no_damage(data):
    picture = grey(300, "/Filter /FlateDecode"), data
    (page,) = open_pages(pdf("100 0 0 100 0 0 cm /I Do", picture=picture))
    assert np.array_equal(page().pixels, GREY)


def test_a_pdf_is_not_closed_while_another_thread_draws():
    pages = open_pages(pdf(""))
    document = pages[0].args[0].pdf
    with pdf_module.using_pdfium():
        (dropping := threading.Thread(target=lambda: (pages.clear(), gc.collect()))).start()
        dropping.join(0.3)
        assert document.raw
    dropping.join()
    assert not document.raw


def tiff(*pages, byteorder="<"):
    with tifffile.TiffWriter(file := io.BytesIO(), byteorder=byteorder) as writer:
        for pixels, options in pages:
            writer.write(pixels, **options)
    return file.getvalue()


def test_a_thumbnail_is_no_page():
    thumbnail = GREY[::10, ::10], {"subfiletype": 1}
    pages = open_pages(tiff(thumbnail, (GREY, {}), thumbnail, (GREY[:99], {"subfiletype": 2})))
    assert [len(page().pixels) for page in pages] == [300, 99]
    assert len(open_pages(tiff(thumbnail))) == 1


def test_each_page_has_its_own_resolution():
    fax = GREY, {"resolution": (204, 102), "resolutionunit": "inch"}
    pages = open_pages(tiff(fax, (GREY, {"resolution": (1, 1), "resolutionunit": "none"}), fax))
    assert [page().stretch for page in pages] == [2, 1, 2]


@pytest.mark.parametrize("byteorder", "<>")
def test_a_16_bit_page_whose_zero_is_white_looks_like_any_other(byteorder):
    deep = GREY.astype(np.uint16) * 257
    pages = (deep, {"photometric": "minisblack"}), (~deep, {"photometric": "miniswhite"})
    plain, reversed_ = (page().pixels for page in open_pages(tiff(*pages, byteorder=byteorder)))
    assert np.array_equal(plain, reversed_)
