import pytest
from hypothesis import given
from hypothesis import strategies as st

from dastkhat.forms.field import Field, Rules, Shares
from dastkhat.truth.spelling import typed_value, written_digits

OPTIONS = dict.fromkeys(("home", "car", "1-2"), Shares(0, 0, 1, 1))
FIELDS = {
    **{
        check: Field("f", "digits", check=check)
        for check in ("date", "amount", "decimal", "national-id", "mobile", "postcode")
    },
    "six": Field("f", "digits", rules=Rules(length=6)),
    "name": Field("f", "letters"),
    "uses": Field("f", "choice", options=OPTIONS, multiple=True),
    "signature": Field("f", "signature"),
}


@pytest.mark.parametrize(
    ("field", "value", "spellings"),
    [
        (
            "date",
            "1403/07/04",
            "۱۴۰۳/۷/۴|1403-07-04|14030704|4/7/1403|٤ مهر ١٤٠٣|2024-09-25 00:00:00",
        ),
        ("amount", "3750000", "3,750,000|۳٬۷۵۰٬۰۰۰ ریال|3.750.000|3 750 000|3750000.0|3750000/-"),
        ("decimal", "17.5", "17.50|۱۷/۵|۱۷٫۵"),
        ("national-id", "0012345679", "12345679|001-234567-9"),
        ("mobile", "09123456789", "9123456789|+98 912 345 6789|0912-345-6789"),
        ("postcode", "1397546813", "13975-46813"),
        ("six", "001234", "1234|1234.0"),
        ("name", "علی کیا", "علي  كيا"),
        ("uses", "home 1-2", "1-2, Home|home،1-2"),
        ("signature", "signed", "بله|Yes"),
        ("date", "", "|-| "),
        ("amount", "?", "?|؟"),
        ("date", None, "soon|1403/7|9/10/2024"),
        ("amount", None, "many"),
        ("uses", None, "boat"),
    ],
)
def test_usual_spellings_give_one_value(field, value, spellings):
    found = {text: typed_value(text, FIELDS[field]) for text in spellings.split("|")}
    assert found == dict.fromkeys(found, value)


@given(st.text("0123456789۰۴٥/-.,٫ ?ریالمهEx+²", max_size=14), st.sampled_from(sorted(FIELDS)))
def test_any_text_has_a_value_or_none_and_a_value_is_its_own(text, name):
    value = typed_value(text, field := FIELDS[name])
    if value not in (None, "", "?") and field.type == "digits":
        assert all(digits.isdecimal() for digits in written_digits(value, field))
        assert field.check == "date" or typed_value(value, field) == value
