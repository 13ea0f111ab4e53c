"""Saving a template keeps what its owner typed."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dastkhat.drafting.yaml_edits import Renamed, edited, plain
from dastkhat.forms.yaml_nodes import parse_document

TEXT = """\
# فرم ثبت‌نام\u200f
version: 2   # keep
blank: 'my # form.pdf'

fields:
    # The applicant
    name: {type: letters,  box: [.1, 0.20, 0.3, 0.04]}  # in capitals
    # Ask the bank
    kind:
        type: choice  # one of them
        options:
            "01": [0.1, 0.3, 0.02, 0.02]  # new
            # rare
            no: [0.2, 0.3, 0.02, 0.02]
        required: yes
    code: {type: digits,  # of the branch
           box: [0.1, 0.5, 0.3, 0.04]}
# the end
"""
ANCHORED = """\
fields:
  a: &usual {type: digits, cells: 3}  # shared
  b:
    <<: *usual  # as above
    box: [1, 2]
  c: *usual
"""


def values(text):
    return plain(parse_document(text))


def comments(text):
    return sorted(re.findall(r"(?<!my )# .*?(?=\r?$)", text, re.M))


@pytest.mark.parametrize("text", [TEXT, TEXT.replace("\n", "\r\n"), ANCHORED])
def test_with_no_change_the_text_is_the_same(text):
    assert edited(text, values(text)) == text


def test_only_the_lines_of_what_changed_are_written_anew():
    wanted = values(TEXT)
    name, kind, code = wanted["fields"].values()
    kind["options"]["01"] = ["0.5", "0.3", "0.02", "0.02"]
    wanted["fields"] = {
        Renamed("نام", "name"): name,
        "kind": kind,
        "code": code,
        "a b": {"type": "text"},
    }
    expected = TEXT.replace("    name:", "    نام:").replace('"01": [0.1', "01: [0.5")
    assert edited(TEXT, wanted) == expected.replace(
        "# the end", '    "a b": {type: text}\n# the end'
    )


NAMES = st.text("ab نام#:'\"\\-&*{,1", min_size=1).map(str.strip).filter(bool)


@given(st.sampled_from([TEXT, ANCHORED]), st.data())
def test_any_change_gives_the_wanted_values_and_keeps_the_comments(text, data):
    wanted = values(text)
    order = data.draw(st.permutations(list(wanted["fields"])))
    names = data.draw(st.lists(NAMES, min_size=3, max_size=3, unique=True))
    changed = [
        wanted["fields"][old] | data.draw(st.dictionaries(st.just("pattern"), NAMES))
        for old in order
    ]
    wanted["fields"] = dict(zip(map(Renamed, names, order), changed, strict=True))
    saved = edited(text, wanted)
    assert values(saved) == wanted and list(values(saved)["fields"]) == names
    assert all(comment in saved for comment in comments(text))


def test_a_deleted_field_takes_only_the_comments_beside_it():
    wanted = values(TEXT)
    del wanted["fields"]["kind"]
    assert set(comments(TEXT)) - set(comments(edited(TEXT, wanted))) == {"# one of them", "# new"}
