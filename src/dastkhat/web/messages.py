"""Why a server turns a request down, in English and in Persian."""

from typing import Any, Literal

from dastkhat.core.errors import DastkhatError

Language = Literal["fa", "en"]

# Each has its HTTP status.
MESSAGES = {
    "wrong-host": (
        403,
        "This server answers only as 127.0.0.1 or localhost.",
        "این سرور فقط با نشانی 127.0.0.1 یا localhost پاسخ می‌دهد.",
    ),
    "wrong-origin": (
        403,
        "This server answers only its own page.",
        "این سرور فقط به صفحهٔ خودش پاسخ می‌دهد.",
    ),
    "wrong-token": (
        403,
        "This address is old or incomplete. Open the one that the command printed last.",
        "این نشانی قدیمی یا ناقص است. نشانی‌ای را باز کنید که برنامه در آخرین اجرا چاپ کرده است.",
    ),
    "too-large": (413, "That is too large.", "حجم آن بیش از حد است."),
    "signed-out": (401, "Please sign in.", "لطفاً وارد شوید."),
    "wrong-password": (401, "The name or the password is wrong.", "نام یا گذرواژه نادرست است."),
    "too-many-tries": (
        429,
        "There were too many wrong tries. Wait {minutes} minutes.",
        "تلاش نادرست زیاد بود. {minutes} دقیقه صبر کنید.",
    ),
    "supervisors-only": (403, "Only a supervisor may do that.", "این کار فقط با سرپرست است."),
    "busy": (
        503,
        "Another job is writing to the queue.",
        "برنامهٔ دیگری در حال نوشتن در صف است.",
    ),
    "no-picture": (404, "There is no such picture.", "چنین تصویری وجود ندارد."),
    "gone": (409, "That is no longer in the queue.", "این مورد دیگر در صف نیست."),
    "answered": (
        409,
        "That was answered in another tab, and that answer stands.",
        "این مورد در پنجرهٔ دیگری پاسخ گرفته است و همان پاسخ می‌ماند.",
    ),
    "leased": (409, "{user} is working on that.", "{user} روی آن کار می‌کند."),
    "leased/tab": (409, "That is open in another tab.", "این مورد در پنجرهٔ دیگری باز است."),
    "nothing-to-undo": (409, "You have nothing to undo.", "کاری برای واگرد ندارید."),
    "changed": (
        409,
        "That cannot be undone, as it has changed since.",
        "واگرد ممکن نیست، چون این مورد بعداً تغییر کرده است.",
    ),
    "not-in-field": (
        422,
        "{typed} cannot be in this field.",
        "این فیلد {typed} را نمی‌پذیرد.",
    ),
    "fails-rule": (422, "{reason}", "{reason}"),
    "other-form": (
        422,
        "A page can move only to another document of its own form.",
        "صفحه فقط به سند دیگری از همان فرم منتقل می‌شود.",
    ),
    "page-in-use": (
        422,
        "Only a page that was an error, stands alone and has no answers can be given a form.",
        "فقط صفحهٔ خطاداری که تنها است و پاسخی ندارد فرم تازه می‌گیرد.",
    ),
    "bad-corners": (
        422,
        "The four corners must run clockwise round the sheet.",
        "چهار گوشه باید به ترتیب عقربه‌های ساعت دور برگه باشند.",
    ),
    "file-changed": (
        409,
        "The file was changed by another program, so it was not saved. Reload the page.",
        "برنامهٔ دیگری پرونده را تغییر داده است و ذخیره انجام نشد. صفحه را دوباره بارگیری کنید.",
    ),
}


class Refusal(DastkhatError):
    """`key` is one of `MESSAGES`, which the `details` fill in. A detail may have a text for each
    language."""

    def __init__(self, key: str, **details: Any) -> None:
        self.key, self.details, self.status = key, details, MESSAGES[key][0]
        super().__init__(self.worded("en"))

    def worded(self, language: Language) -> str:
        _, english, persian = MESSAGES[self.key]
        details = {
            key: detail[language] if isinstance(detail, dict) else isolated(detail)
            for key, detail in self.details.items()
        }
        return (persian if language == "fa" else english).format(**details)


def isolated(text: object) -> str:
    """So that it reorders none of the words beside it, whichever way they run."""
    return f"\N{FIRST STRONG ISOLATE}{text}\N{POP DIRECTIONAL ISOLATE}"
