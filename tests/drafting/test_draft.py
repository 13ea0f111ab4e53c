"""What `form new` finds on composed blanks."""

from itertools import pairwise

import numpy as np
import pytest
import zxingcpp
from PIL import Image, ImageDraw

from benchmarks import bubbles
from dastkhat.demo.filling import SIZE, scanned
from dastkhat.drafting.draft import Draft
from dastkhat.forms.form import Form
from dastkhat.forms.lettering import font
from dastkhat.forms.template import Template
from tests.forms.piles import write_office
from tests.projects import Project

_FINE = 2


class Pen:
    """On A4 at 150 dpi, with a title whose letters are as round as bubbles."""

    def __init__(self):
        self.picture = Image.new("L", (SIZE[0] * _FINE, SIZE[1] * _FINE), 255)
        self.draw = ImageDraw.Draw(self.picture)
        self.words(200, 90, "BOOK OF 100 GOODS ۵۵۵ ه ه", 44)
        self.words(110, 160, "Please write clearly, and keep this sheet flat. Do not fold it.")

    def words(self, x, y, text, size=26, anchor="lm"):
        self.draw.text((x * _FINE, y * _FINE), text, 0, font(size * _FINE), anchor=anchor)

    def line(self, x1, y1, x2, y2, dash=None, gap=0):
        length = np.hypot(x2 - x1, y2 - y1)
        for start in np.arange(0, length, dash + gap) if dash else [0]:
            shares = np.array([start, min(length, start + (dash or length))])[:, None] / length
            self.draw.line(
                ((shares * (x2 - x1, y2 - y1) + (x1, y1)) * _FINE).ravel().tolist(), 0, 3
            )

    def bubble(self, x, y, width, height, letter=""):
        self.draw.ellipse([own * _FINE for own in (x, y, x + width, y + height)], None, 0, 3)
        self.words(x + width / 2, y + height / 2, letter, round(0.62 * height), "mm")

    def fields(self, folder, is_scanned=False):
        grey = np.asarray(self.picture.resize(SIZE, Image.Resampling.LANCZOS))
        grey = scanned(grey, np.random.default_rng(3)) if is_scanned else grey
        Image.fromarray(grey).save(folder / "blank.png")
        return Draft.of(folder / "blank.png", None).fields


def kinds(fields):
    return [field.cells or len(field.options) or field.type for field in fields]


@pytest.mark.parametrize("style", bubbles.STYLES.values(), ids=bubbles.STYLES)
def test_lettered_bubbles_are_grouped_into_their_questions(style, tmp_path):
    given = Template.load(bubbles.write_template(tmp_path, style)).fields
    found = Draft.of(tmp_path / "sheet.png", None).fields
    assert kinds(found) == [4] * 20
    for question in given:
        assert min(np.abs(np.subtract(own.boxes, question.boxes)).max() for own in found) < 0.004


@pytest.mark.parametrize("is_scanned", [False, True])
def test_a_sheet_of_a_thousand_ovals_has_a_number_grid_that_runs_down(tmp_path, is_scanned):
    pen = Pen()
    for digit, place in np.ndindex(10, 7):
        pen.bubble(200 + 32 * place, 220 + 26 * digit, 25, 19, str(digit))
    for block, line, option in np.ndindex(6, 40, 4):
        x, y = 130 + 175 * block, 520 + 27 * line + line // 10 * 14
        pen.bubble(x + 30 * option, y, 25, 17, str(option + 1))
        pen.words(x - 6, y + 8, str(40 * block + line + 1) * (not option), 15, "rm")
    assert kinds(pen.fields(tmp_path, is_scanned)) == [10] * 7 + [4] * 240


def test_a_few_round_options_among_words_are_found_and_round_letters_are_not(tmp_path):
    pen = Pen()
    for x, y, label in (
        (300, 300, "yes"),
        (450, 300, "perhaps"),
        (700, 300, "no"),
        (300, 500, "a"),
        (300, 545, "b"),
        (300, 590, "c"),
    ):
        pen.bubble(x, y, 24, 24)
        pen.words(x + 36, y + 12, label)
    assert kinds(pen.fields(tmp_path)) == [3, 3]


@pytest.mark.parametrize("is_scanned", [False, True])
def test_lines_and_open_or_dotted_combs_are_found_and_rules_are_not(tmp_path, is_scanned):
    pen = Pen()
    pen.line(100, 200, 1140, 200)
    for number, (dash, gap) in enumerate([(2, 4), (2, 8), (9, 5), (None, 0), (36, 10)]):
        pen.words(200, 288 + 100 * number, "Name:")
        pen.line(300, 300 + 100 * number, 300 + 358, 300 + 100 * number, dash, gap)
    for y, top, style, has_lid in (
        (800, 16, (), False),
        (900, 40, (2, 4), False),
        (1000, 44, (2, 4), True),
        (1100, 44, (3, 6), True),
    ):
        for at in (y, y - top)[: 1 + has_lid]:
            pen.line(300, at, 300 + 6 * 42, at, *style)
        for x in range(300, 300 + 7 * 42, 42):
            pen.line(x, y, x, y - top, *style)
    pen.words(200, 1250, "Underlined words are no field")
    pen.line(200, 1266, 600, 1266)
    assert kinds(pen.fields(tmp_path, is_scanned)) == ["digits"] * 4 + [8, 6, 6, 6, 6]


@pytest.mark.parametrize("is_scanned", [False, True])
def test_a_table_leaves_out_its_headings_numbers_and_total(tmp_path, is_scanned):
    pen, edges = Pen(), [200, 500, 545, 590, 635, 680, 1000, 1060]
    for row in range(11):
        pen.line(200, 300 + 50 * row, 1060, 300 + 50 * row)
        pen.words(1030, 325 + 50 * row, str(row) * (row < 10), anchor="mm")
    for x in edges:
        pen.line(x, 300, x, 800)
    for x, y, text in ((350, 325, "Sum"), (840, 325, "Name"), (840, 775, "Total")):
        pen.words(x, y, text, anchor="mm")
    (table,) = pen.fields(tmp_path, is_scanned)
    assert (table.rows, kinds(table.columns)) == (8, ["digits", 4, "digits"])


@pytest.mark.parametrize(
    ("module", "is_damaged"), [(6, False), (12, True), (20, False), (20, True)]
)
def test_nothing_is_found_in_a_qr_code(tmp_path, module, is_damaged):
    pen = Pen()
    code = zxingcpp.create_barcode("form 12 of 1405, page 1", zxingcpp.BarcodeFormat.QRCode)
    pixels = np.array(zxingcpp.write_barcode_to_image(code, scale=module * _FINE))
    if is_damaged:
        pixels[len(pixels) // 2 :, len(pixels) // 2 :] = pixels[
            len(pixels) // 2 :, len(pixels) // 2 :
        ][::-1]
    pen.picture.paste(Image.fromarray(pixels), (400, 800))
    assert pen.fields(tmp_path) == []


def fillable(widgets, rotation=0):
    """A PDF that prints nothing where its fields are."""
    numbers = " ".join(f"{4 + at} 0 R" for at in range(len(widgets)))
    objects = [
        f"<</Type/Catalog/Pages 2 0 R/AcroForm<</Fields[{numbers}]>>>>",
        "<</Type/Pages/Kids[3 0 R]/Count 1>>",
        f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 600 800]/Rotate {rotation}/Annots[{numbers}]>>",
        *(f"<</Type/Annot/Subtype/Widget/F 4{keys}>>" for keys in widgets),
    ]
    body = "".join(f"{at} 0 obj\n{text}\nendobj\n" for at, text in enumerate(objects, 1))
    return f"%PDF-1.7\n{body}trailer<</Root 1 0 R>>\n%%EOF".encode()


def test_a_fillable_pdf_gives_its_own_fields_with_their_names(tmp_path):
    widgets = [
        "/FT/Tx/T(form1[0].code[0])/Ff 16777216/MaxLen 8/Rect[60 700 300 730]",
        "/FT/Tx/T(status)/Ff 4096/Rect[60 600 540 680]",
        "/FT/Btn/T(paid)/Opt[(yes)]/Rect[60 540 80 560]",
        "/FT/Btn/T(paid)/Rect[160 540 180 560]",
        "/FT/Sig/T<FEFF0627064506360627>/Rect[60 400 300 480]",
        "/FT/Btn/T(print)/Ff 65536/Rect[60 100 160 130]",
    ]
    (tmp_path / "a.pdf").write_bytes(fillable(widgets))
    fields = Draft.of(tmp_path / "a.pdf", None).fields
    assert [field.name for field in fields] == ["code", "status_2", "paid", "امضا"]
    assert kinds(fields) == [8, "text", 2, "signature"]
    assert fields[0].box == pytest.approx((0.1, 0.0875, 0.4, 0.0375), abs=0.001)
    (tmp_path / "a.pdf").write_bytes(fillable(widgets[1:2], 90))
    assert Draft.of(tmp_path / "a.pdf", None).fields[0].box == pytest.approx(
        (0.75, 0.1, 0.1, 0.8), abs=0.001
    )


def test_every_page_is_drafted_or_the_one_that_is_asked_for(tmp_path):
    office, here = write_office(tmp_path / "office"), Project(tmp_path)
    assert "loan-fields-2.png" in here.dastkhat("form", "new", office / "loan.tif")
    pages = Form.load(tmp_path / "loan.yaml").pages
    assert [kinds(page.fields) for page in pages] == [[6, 6, 3], ["digits", 6, "digits"]]
    here.dastkhat("form", "new", office / "loan.tif", "--page", "2")
    assert Template.load(tmp_path / "loan-2.yaml").version == 1


@pytest.mark.parametrize("seed", range(3))
def test_it_never_stops_on_its_own_draft(tmp_path, seed):
    """Boxes of all sizes that touch, overlap and run off the page."""
    pen, random = Pen(), np.random.default_rng(seed)
    for _ in range(25):
        x, y, (width, height) = *random.integers(-20, (1100, 1700)), random.integers(18, 60, 2)
        for row in range(random.choice([1, 1, 4])):
            edges = x + np.cumsum(width * random.choice([1, 1, 1, 0.8, 1.3], random.integers(2, 9)))
            for left, right in pairwise(edges):
                box = np.array([left, y + row * height, right, y + (row + 1) * height])
                pen.draw.rectangle((box * _FINE).tolist(), None, 0, 3)
    pen.picture.save(tmp_path / "blank.png")
    Project(tmp_path).dastkhat("form", "new", "blank.png")
    assert len(Form.load(tmp_path / "blank.yaml").template.fields) > 5
