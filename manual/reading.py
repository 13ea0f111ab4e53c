"""How well real and composed pictures are read."""

from typing import NamedTuple

from manual.markdown import percent, span, table
from manual.recorded import COUNT_HEADINGS, SHARE_HEADINGS, Counts, Recorded, Row, Rows, shares

# Each is in English, and then in Persian.
Words = tuple[str, str]

_BY_MODEL = ("model-labelled", "برچسب مدل")
_PARTLY_BY_MODEL = ("partly model-labelled", "بخشی با برچسب مدل")
_PRINTED = ("printed on the sheet", "چاپ‌شده روی برگه")
_BY_MAKERS = ("its makers' labels", "برچسب سازندگان داده")
_PERSIAN_NUMBERS = str.maketrans("0123456789.,%", "۰۱۲۳۴۵۶۷۸۹٫٬٪")
# By their names in the benchmark `paper`.
_CUT_OUT = {
    "numbers": "Numbers in combs",
    "names": "Names in combs",
    "cells, digits": "Single digits in their boxes",
    "cells, letters": "Single letters in their boxes",
    "cells, empty": "Empty boxes",
}
_AS_IT_IS = "as it is"


class Sample(NamedTuple):
    name: Words
    counts: Counts
    truth: Words


def _of_pictures(row: Row) -> Counts:
    untouched = row["pictures"] - row["unsure"]
    return Counts(row["pictures"], row["right"], untouched, row["wrong_and_ok"])


def _paper(recorded: Recorded, sample: str) -> Counts:
    return _of_pictures(recorded.benchmark("paper").one(sample=sample, how=_AS_IT_IS))


def _counts(recorded: Recorded, benchmark: str, sample: str) -> Counts:
    return Counts.of(recorded.benchmark(benchmark).one(sample=sample))


def _sheet(recorded: Recorded, side: int) -> Counts:
    row = recorded.benchmark("forms").one(sample=f"sheet, side {side}")
    return Counts(row["rows"], row["rows_right"], row["rows"] - row["unsure"], row["wrong_and_ok"])


def _real_samples(recorded: Recorded) -> list[Sample]:
    return [
        Sample(
            ("Fields of an enrolment form, in phone photos", "فیلدهای فرم ثبت‌نام، در عکس گوشی"),
            _counts(recorded, "office", "enrolment photos"),
            _BY_MODEL,
        ),
        Sample(
            ("Questions of a questionnaire, in photos", "پرسش‌های یک پرسش‌نامه، در عکس"),
            _counts(recorded, "office", "survey photos"),
            _BY_MODEL,
        ),
        Sample(
            ("Rows of a handwriting sheet, side 1", "سطرهای برگهٔ نمونهٔ خط، روی اول"),
            _sheet(recorded, 1),
            _PRINTED,
        ),
        Sample(
            ("Rows of a handwriting sheet, side 2", "سطرهای برگهٔ نمونهٔ خط، روی دوم"),
            _sheet(recorded, 2),
            _PRINTED,
        ),
        Sample(
            ("Single letters, cut from the form and the sheet", "حرف‌های تکی، بریده از فرم و برگه"),
            _paper(recorded, "cells, letters"),
            _PARTLY_BY_MODEL,
        ),
        Sample(
            ("Single digits, photographed", "رقم‌های تکی، در عکس"),
            _paper(recorded, "camera crops"),
            _BY_MAKERS,
        ),
        Sample(
            ("Single digits, scanned, with ring-shaped zeros", "رقم‌های اسکن‌شده، با صفر توخالی"),
            _paper(recorded, "ring zeros"),
            _BY_MAKERS,
        ),
    ]


def _headline_rows(recorded: Recorded, language: int) -> list[list[object]]:
    hard = [
        Sample(
            ("Single digits in the Arabic style, not learned", "رقم‌های به شیوهٔ عربی، ناآموخته"),
            _paper(recorded, "Arabic style"),
            _BY_MAKERS,
        ),
        Sample(
            (
                "Enrolment fields to which we added faults, such as glare",
                "فیلدهای ثبت‌نام که به آن‌ها عیبی مثل بازتاب نور افزوده‌ایم",
            ),
            _counts(recorded, "office", "spoiled photos"),
            _BY_MODEL,
        ),
    ]
    rows = []
    for name, counts, truth in [*_real_samples(recorded), *hard]:
        size, _, untouched, wrong = counts.cells()
        rows.append([name[language], size, untouched, wrong, truth[language]])
    return rows


def headline(recorded: Recorded) -> str:
    headings = ["On real paper", "Count", *COUNT_HEADINGS[2:], "The right answers are"]
    return table(headings, _headline_rows(recorded, 0))


def headline_in_persian(recorded: Recorded) -> str:
    headings = ["روی کاغذ واقعی", "تعداد", "بدون بازبینی", "غلط در میان آن‌ها", "منبع پاسخ درست"]
    return table(headings, _headline_rows(recorded, 1)).translate(_PERSIAN_NUMBERS)


def real_paper(recorded: Recorded) -> str:
    rows = [[name[0], *counts.cells(), truth[0]] for name, counts, truth in _real_samples(recorded)]
    large = _paper(recorded, "large photos").cells()
    rows.append(["Single digits, in large photos and drawings", *large, _BY_MAKERS[0]])
    for sample, truth in (
        ("numbers", _BY_MODEL),
        ("names", _BY_MODEL),
        ("cells, digits", _PARTLY_BY_MODEL),
        ("cells, empty", _PARTLY_BY_MODEL),
    ):
        rows.append([_CUT_OUT[sample], *_paper(recorded, sample).cells(), truth[0]])
    return table(["Sample", *COUNT_HEADINGS, "The right answers are"], rows)


def real_paper_changed(recorded: Recorded) -> str:
    rows = []
    for sample, name in _CUT_OUT.items():
        own = recorded.benchmark("paper").where(sample=sample)
        changed = [_of_pictures(row) for row in own if row["how"] != _AS_IT_IS]
        rows.append([name, *(span(sorted(column)) for column in zip(*changed, strict=True))])
    return table(["Sample", *COUNT_HEADINGS], rows)


def edited_forms(recorded: Recorded) -> str:
    samples = {
        "All fields, after a messenger app's compression": ("trust", "messenger fields"),
        "Fields with a fault, or in a black-and-white scan": ("office", "spoiled photos"),
    }
    rows = [[name, *_counts(recorded, *place).cells()] for name, place in samples.items()]
    return table(["Edited photos", *COUNT_HEADINGS], rows)


def _named(rows: Rows, names: dict[str, str], heading: str) -> str:
    cells = [[name, *Counts.of(rows.one(sample=key)).cells()] for key, name in names.items()]
    return table([heading, *COUNT_HEADINGS], cells)


def trust(recorded: Recorded) -> str:
    names = {
        "test digits": "Hoda's test digits",
        "test letters": "Hoda's test letters",
        "letters read as digits": "Photographed letters, given to the digits model by mistake",
        "digits read as letters": "Photographed digits, given to the letters model by mistake",
        "tight crops": "Digits that fill their whole picture",
        "composed rows, Latin": "Composed rows of Latin digits from MNIST",
    }
    for script in ("Persian", "Latin", "Urdu", "Arabic"):
        names[f"composed rows, {script} print"] = f"Composed rows in unseen fonts: {script} digits"
    return _named(recorded.benchmark("trust"), names, "Sample")


def office(recorded: Recorded) -> str:
    names = {
        "mixed, with a value": "Registrations and requests: fields with a value",
        "slips, with a value": "Deposit slips: fields with a value",
        "grades, student_id": "Grade lists: printed student numbers",
        "grades, grade": "Grade lists: grades",
    }
    return _named(recorded.benchmark("office"), names, "Composed pile")


def _row_cells(row: Row) -> list[object]:
    wrong = row["wrong_and_ok"] / (1 - row["unsure"]) if row["unsure"] < 1 else 0
    return [row["rows"], *shares(row["exact"], row["unsure"], wrong)]


def rows(recorded: Recorded) -> str:
    found = [
        [
            f"Ten digits, {row['layout']}" + ", with `--length`" * (row["length_given"] == "true"),
            *_row_cells(row),
        ]
        for row in recorded.benchmark("rows")
    ]
    combs = sorted(recorded.benchmark("combs"), key=lambda row: row["exact"])
    for name, row in (("best", combs[-1]), ("worst", combs[0])):
        found.append([f"Eight digits, in the {name} of {len(combs)} combs", *_row_cells(row)])
    found += [
        [row["field"].capitalize() + ", with `--as`" * bool(row["as"]), *_row_cells(row)]
        for row in recorded.benchmark("fields")
    ]
    return table(["Composed rows", "Count", *SHARE_HEADINGS], found)


def checks(recorded: Recorded) -> str:
    found, all_rows = [], recorded.benchmark("checks")
    for writers in all_rows.distinct("writers"):
        for paper in all_rows.distinct("paper"):
            own = all_rows.where(writers=writers, paper=paper)
            counts = Counts(*map(own.total, ("rows", "exact", "ok", "wrong_and_ok")))
            others = map(own.total, ("made_valid", "wrong_and_ok_unchecked"))
            found.append([writers.split(",")[0], paper, *counts.cells(), *others])
    last = ["Made valid", "Wrong and `ok` with no check"]
    return table(["Style", "On the paper", *COUNT_HEADINGS, *last], found)


def lexicon(recorded: Recorded) -> str:
    found = [
        [row["names"], "yes" if row["lexicon"] == "true" else "no", *Counts.of(row).cells()]
        for row in recorded.benchmark("lexicon")
    ]
    return table(["Composed names", "Lexicon used", *COUNT_HEADINGS], found)


def kinds(recorded: Recorded) -> str:
    found: list[list[object]] = []
    for dataset in ("digits", "letters"):
        own = recorded.benchmark("kinds").where(dataset=dataset)
        for row in [own.one(kind="clean"), *sorted(own, key=lambda row: row["accuracy"])[:3]]:
            note = "" if row["kind"] == "clean" else f", among the worst of {len(own) - 1} kinds"
            found.append([f"Right {dataset}: {row['kind']}{note}", percent(row["accuracy"])])
    cells, bubbles = recorded.benchmark("cells"), recorded.benchmark("bubbles")
    empty = sorted(row["share"] for row in cells.where(status="blank"))
    found += [
        [f"Empty cells that are `blank`, on {len(empty)} papers", span(map(percent, empty))],
        ["Struck-out digits that are `unsure`", percent(cells.one(cell="struck out")["share"])],
    ]
    for name, good, column in (
        ("Filled bubbles that are `ok`", "filled_ok", "filled"),
        ("Empty questions that are `blank`", "empty_blank", "empty"),
    ):
        found.append([name, f"{bubbles.total(good)} of {bubbles.total(column)}"])
    found.append(["Questions that are wrong and untouched", bubbles.total("wrong_untouched")])
    return table(["Composed pictures", "Result"], found)


PARTS = {
    "headline": headline,
    "headline-fa": headline_in_persian,
    "real-paper": real_paper,
    "real-paper-changed": real_paper_changed,
    "edited-forms": edited_forms,
    "trust": trust,
    "office": office,
    "rows": rows,
    "checks": checks,
    "lexicon": lexicon,
    "kinds": kinds,
}
