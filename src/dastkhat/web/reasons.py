"""Reasons as the page gives them: worded from their keys, in Persian or in English."""

from collections.abc import Iterable
from typing import Any

from dastkhat.core.text import PERSIAN_DIGITS
from dastkhat.reasons.doubt import Doubt
from dastkhat.reasons.wording import PLACES, WORDING
from dastkhat.recognition.fields import KINDS
from dastkhat.web.messages import Language

PERSIAN = {
    "low-confidence": "شاید {other} باشد",
    "low-confidence/form": "شاید شکل دیگری از {other} باشد",
    "low-confidence/symbol": "{text} در جایگاه {place} از چپ شاید {other} باشد",
    "low-confidence/field": "اطمینان آن کمتر از {least} است",
    "low-confidence/none": "تنها خط آن شاید به معنی «ندارد» باشد",
    "not-a-character": "خوانا نیست و شاید رقم یا حرف نباشد",
    "not-a-character/symbol": "{text} در جایگاه {place} از چپ خوانا نیست",
    "untaught-script": "گویا با رقم لاتین نوشته شده که مدل نیاموخته است",
    "unclear-split": "شاید {other} باشد",
    "wrong-length": "{count} نویسه دارد، نه {length}",
    "wrong-length/boxes": "{count} نویسه دارد ولی فرم {length} خانه دارد",
    "check-failed": "{title} معتبر نیست: {cause}",
    "chosen-by-check": "بیشتر به {other} می‌ماند که معتبر نیست",
    "chosen-by-check/list": "بیشتر به {other} می‌ماند که با قالب کمتر سازگار است",
    "required": "خالی است ولی الزامی است",
    "pattern-failed": "با الگوی {pattern} نمی‌خواند",
    "out-of-range": "بیشتر از {limit} است",
    "out-of-range/min": "کمتر از {limit} است",
    "out-of-range/none": "عدد نیست",
    "not-in-lookup": "در {file} نیست",
    "not-equal": "{first} و {second} یکسان نیستند",
    "wrong-sum": "جمع اجزای {field} برابر {total} است",
    "wrong-sum/unknown": "یکی از اجزای آن عدد نیست",
    "review-always": "بنا بر قالب باید کسی آن را ببیند",
    "needs-typing": "دست‌نوشتهٔ پیوسته است و باید تایپ شود",
    "needs-typing/page": "صفحهٔ آن خوانده نشد و باید تایپ شود",
    "code-unreadable": "چیزی در آن هست ولی بارکد خوانایی نیست",
    "code-unreadable/several": "چند بارکد در آن هست",
    "empty-box/first": "خانهٔ اول خالی است و شاید از چپ نوشته شده باشد",
    "empty-part": "خالی است",
    "empty-box": "میان رقم‌ها یک خانه خالی است",
    "empty-box/space": "میان رقم‌ها فاصله هست",
    "stray-separator": "کنار یک جداکننده رقمی نیست",
    "stray-separator/typed": "با این جداکننده‌ها عدد نیست",
    "no-boxes": "حروف فقط از درون خانه خوانده می‌شوند و خانه‌ای پیدا نشد",
    "several-glyphs": "بیش از یک نویسه دارد",
    "several-lines": "تصویر {count} سطر نوشته دارد",
    "too-much-ink": "نوشتهٔ تصویر بیش از یک سطر است",
    "faint-ink": "جوهر چنان کم‌رنگ است که شاید از پشت برگه باشد",
    "faint-ink/mark": "علامت آن کم‌رنگ است",
    "faint-ink/unread": "علامت کم‌رنگی در آن خوانده نشد",
    "maybe-dirt/signature": "علامت آن برای امضا خیلی کوچک است",
    "maybe-dirt": "نقطه‌ای به این کوچکی شاید لکه باشد",
    "maybe-dirt/letter": "در یک خانه فقط نقطه هست که حرف نیست",
    "maybe-dirt/mark": "علامت آن خیلی کوچک است",
    "maybe-frame": "خطی که این‌قدر به لبه نزدیک است شاید کادر باشد",
    "maybe-frame/row": "یک خط عمودی شاید دیوارهٔ خانه باشد",
    "maybe-frame/lines": "خط‌های راست آن شاید چاپی باشند و شاید دست‌نویس",
    "ink-outside": "چیزی بیرون از خانه‌ها نوشته شده و خوانده نشد",
    "ink-outside/box": "نوشته از خانه بیرون زده است",
    "ink-outside/between": "علامتی میان دو خانه هست",
    "ink-outside/row": "علامت‌های بالا یا پایین سطر خوانده نشدند",
    "ink-outside/mark": "علامتی کنار آن هست",
    "ink-outside/page": "چیزی نوشته شده که به هیچ فیلدی تعلق ندارد",
    "ink-unread": "علامت کم‌رنگ‌تری در سطر خوانده نشد",
    "ink-unread/field": "علامتی در آن خوانده نشد",
    "struck-out": "گویا علامت آن خط خورده است",
    "struck-out/cell": "گویا خط خورده است",
    "several-marked": "{options} علامت خورده‌اند",
    "too-small": "نوشته برای خواندن خیلی ریز است",
    "too-small/field": "وضوح تصویر برای آن کم است",
    "cut-off": "لبهٔ تصویر آن را بریده است",
    "hidden": "کادر آن پوشیده است یا سر جای خود نیست",
    "hidden/mark": "شاید چاپ آن علامتی را پوشانده باشد",
    "hidden/glare": "شاید بازتاب نور یا لاک غلط‌گیر بخشی از آن را پوشانده باشد",
    "page-missing": "صفحهٔ {page} نیست",
    "pages-unclear": "شاید یکی از صفحه‌ها از سند قبلی یا بعدی باشد",
    "repeated-page": "همین صفحه پیش‌تر با نام {other} آمده است",
    "print-differs": "برخی واژه‌های چاپی با فرم خام فرق دارند",
    "print-differs/placed": "جای صفحه دستی تعیین شد و چاپ فرم خام در آن پیدا نشد",
    "disputed": "دو نفر آن را متفاوت خوانده‌اند",
    "unreadable": "بازبین نتوانست آن را بخواند",
}
PERSIAN_PLACES = {
    "box": "خانهٔ {} از چپ",
    "part": "بخش {} از چپ",
    "option": "{}",
    "page": "صفحهٔ {}",
}
# The field checks' own words.
PERSIAN_PHRASES = {
    "national id": "کد ملی",
    "postcode": "کد پستی",
    "mobile number": "شمارهٔ همراه",
    "card number": "شمارهٔ کارت",
    "Sheba number": "شمارهٔ شبا",
    "date": "تاریخ",
    "amount": "مبلغ",
    "number": "عدد",
    "part": "این بخش",
    "it should have 10 digits": "باید ۱۰ رقم باشد",
    "it should have 10 digits, perhaps with a dash after five": "باید ۱۰ رقم باشد",
    "it should have 11 digits": "باید ۱۱ رقم باشد",
    "it should have 16 digits": "باید ۱۶ رقم باشد",
    "it should have 24 digits after its IR": "باید پس از IR بیست‌وچهار رقم داشته باشد",
    "it should have a year, a month and a day": "باید سال و ماه و روز داشته باشد",
    "it should have digits, perhaps in groups of three": "باید رقم باشد، پیوسته یا سه‌تا سه‌تا",
    "it should have digits, perhaps with a decimal mark": "باید رقم باشد، با یا بی ممیز",
    "it should have digits alone": "باید فقط رقم باشد",
    "its digits are all the same": "همهٔ رقم‌هایش یکسان‌اند",
    "its digits are all zero": "همهٔ رقم‌هایش صفرند",
    "its check digit is wrong": "رقم کنترل آن نادرست است",
    "its check digits are wrong": "رقم‌های کنترل آن نادرست‌اند",
    "it should start with 09": "باید با ۰۹ آغاز شود",
    "it may be a year and a month, with no day": "شاید سال و ماه باشد و روز نداشته باشد",
    "the year should be from 1250 to 1499": "سال باید از ۱۲۵۰ تا ۱۴۹۹ باشد",
    "the Jalali calendar has no such day": "چنین روزی در تقویم نیست",
}
# The details that are numbers, and not someone's name for something.
_NUMBERS = ("place", "least", "count", "length", "limit", "total", "page")
_TO_PERSIAN = str.maketrans("0123456789.", PERSIAN_DIGITS + "٫")
# The page shows what stands between these marks from the left, part by part, as a path needs.
_START, _END = "\N{LEFT-TO-RIGHT ISOLATE}", "\N{POP DIRECTIONAL ISOLATE}"


def worded(doubts: Iterable[Doubt], language: Language) -> list[str]:
    return [_sentence(doubt, language) for doubt in dict.fromkeys(doubts)]


def in_each_language(doubts: Iterable[Doubt]) -> dict[str, str]:
    own = list(doubts)
    return {"en": "; ".join(worded(own, "en")), "fa": "؛ ".join(worded(own, "fa"))}


def check_title(kind: str, language: Language) -> str:
    return _detail("title", KINDS[kind].title, language)


def _sentence(doubt: Doubt, language: Language) -> str:
    sentences, places = (PERSIAN, PERSIAN_PLACES) if language == "fa" else (WORDING, PLACES)
    details = {key: _detail(key, value, language) for key, value in doubt.details}
    parts = [
        places[kind].format(_detail("name" if kind == "option" else "place", which, language))
        for kind, which in doubt.places
    ]
    return ": ".join([*parts, sentences[doubt.key].format(**details)])


def _detail(key: str, value: Any, language: Language) -> str:
    text, is_persian = str(value), language == "fa"
    if key in ("title", "cause"):
        return PERSIAN_PHRASES.get(text, text) if is_persian else text
    if key == "options":
        names = [_detail("name", name, language) for name in text.split(" and ")]
        return (" و " if is_persian else " and ").join(names)
    if key == "other" and text == "blank":
        return "خالی" if is_persian else text
    return _START + (text.translate(_TO_PERSIAN) if is_persian and key in _NUMBERS else text) + _END
