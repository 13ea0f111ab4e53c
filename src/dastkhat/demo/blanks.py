"""The demo's templates, and drawing the empty form of each."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from dastkhat.core.files import atomic, write_text
from dastkhat.demo.filling import DPI, SIZE, fields_on, pixels_of
from dastkhat.demo.shaping import shaped
from dastkhat.forms.field import Field
from dastkhat.forms.lettering import font
from dastkhat.forms.template import Template

# Each is in Persian, and then in English.
Words = tuple[str, str]

_TEMPLATES = Path(__file__).with_name("forms")
# For each page of a form: its title, and its instructions.
_PAGES: dict[str, list[tuple[Words, Words]]] = {
    "registration": [
        (
            ("فرم ثبت\u200cنام", "Registration, page 1"),
            ("در هر خانه فقط یک رقم یا یک حرف بنویسید", "Write one digit or letter in each box."),
        ),
        (
            ("نشانی و امضای داوطلب", "Registration, page 2"),
            ("کد ملی را دوباره بنویسید و برگه را امضا کنید", "Repeat your id here, then sign."),
        ),
    ],
    "grades": [
        (
            ("فهرست نمره\u200cهای درس", "Grade list"),
            ("برای هر دانشجو یک سطر پر کنید", "Fill one row for each student of the class."),
        )
    ],
    "deposit": [
        (
            ("برگه واریز به حساب", "Deposit slip"),
            ("مبلغ\u200cها به ریال است", "All amounts are in rials. Keep your copy."),
        )
    ],
}
_LABELS = {
    "national_id": "کد ملی",
    "first_name": "نام",
    "birth_date": "تاریخ تولد",
    "mobile": "تلفن همراه",
    "shift": "نوبت",
    "morning": "صبح",
    "evening": "عصر",
    "id_again": "تکرار کد ملی",
    "address": "نشانی",
    "signature": "امضا",
    "student_id": "شماره دانشجویی",
    "grade": "نمره",
    "account": "شماره حساب",
    "cash": "نقد",
    "cheque": "چک",
    "total": "جمع",
}
_DEMO = ("این برگه نمایشی و ساختگی است", "DEMO: everything on this page is made up")
# In pixels.
_MIDDLE, _LABELS_AT, _TITLE_AT, _INSTRUCTIONS_AT, _DEMO_AT = SIZE[0] / 2, 990, 130, 290, 1560


def write_forms(folder: Path) -> None:
    """The templates with their lists and their blanks."""
    for source in _TEMPLATES.iterdir():
        write_text(folder / source.name, source.read_text("utf-8"))
    for name, pages in _PAGES.items():
        template = Template.load(folder / f"{name}.yaml")
        first, *rest = (_page(template, at, *words) for at, words in enumerate(pages, 1))
        with atomic(template.blank) as scratch:
            options = {"compression": "tiff_lzw", "dpi": (DPI, DPI)}
            first.save(scratch, "TIFF", save_all=True, append_images=rest, **options)


def _page(template: Template, number: int, title: Words, instructions: Words) -> Image.Image:
    pen = ImageDraw.Draw(picture := Image.new("L", SIZE, 255))
    _print(pen, title, (_MIDDLE, _TITLE_AT), 56)
    _print(pen, instructions, (_MIDDLE, _INSTRUCTIONS_AT), 34)
    _print(pen, _DEMO, (_MIDDLE, _DEMO_AT), 44)
    for field in fields_on(template, number):
        print_boxes(pen, field)
        _print_labels(pen, field)
    return picture


def print_boxes(pen: ImageDraw.ImageDraw, field: Field) -> None:
    for left, top, right, bottom in map(pixels_of, field.boxes):
        for x in np.linspace(left, right, (field.cells or 1) + 1).tolist():
            pen.line((x, top, x, bottom), 130, 2)
        pen.rectangle((left - 1, top - 1, right + 1, bottom + 1), None, 0, 3)


def _print_labels(pen: ImageDraw.ImageDraw, field: Field) -> None:
    left, top, right, bottom = pixels_of(field.boxes[0])
    *row, name = field.name.split(".")[-2:]
    if not row:
        _print(pen, _label(name), (_LABELS_AT, (top + bottom) / 2), 36)
    elif row == ["1"]:
        _print(pen, _label(name), ((left + right) / 2, top - 55), 32)
    for option, box in field.options.items():
        left, top, _, bottom = pixels_of(box)
        _print(pen, _label(option), (left - 80, (top + bottom) / 2), 32)


def _label(name: str) -> Words:
    return _LABELS[name], name.replace("_", " ")


def _print(pen: ImageDraw.ImageDraw, words: Words, middle: tuple[float, float], size: int) -> None:
    (persian, english), (x, y) = words, middle
    pen.text((x, y - 0.45 * size), shaped(persian), 0, font(size), anchor="mm")
    pen.text((x, y + 0.65 * size), english, 0, font(round(0.65 * size)), anchor="mm")
