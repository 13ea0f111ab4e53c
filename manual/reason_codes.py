"""What each reason code means. The codes and the example sentences come from the library."""

import re

from dastkhat.reasons.doubt import Doubt
from dastkhat.reasons.wording import WORDING
from manual.markdown import table

MEANINGS = {
    "low-confidence": "A symbol may be another one.",
    "not-a-character": "A mark looks damaged, or like a character of the other alphabet.",
    "untaught-script": "The digits look Latin, and the model has not learned Latin digits.",
    "unclear-split": "The row may have more or fewer symbols.",
    "wrong-length": "It has the wrong number of symbols.",
    "check-failed": "It fails its [field check](reading.md#field-checks).",
    "chosen-by-check": "A check, a lookup or a lexicon chose it over a more likely reading.",
    "required": "It breaks the [rule](templates.md#rules) `required`.",
    "pattern-failed": "It breaks the rule `pattern`.",
    "out-of-range": "It breaks the rule `min` or `max`.",
    "not-in-lookup": "It breaks the rule `lookup`.",
    "not-equal": "It breaks the rule `equals`.",
    "wrong-sum": "It breaks the rule `sum_of`.",
    "review-always": "Its template has `review: always`.",
    "needs-typing": "It is joined writing, or its page could not be read.",
    "code-unreadable": "The place for a bar code has ink but no code, or has several codes.",
    "empty-box": "A box among the digits is empty, or the first box of a name is.",
    "empty-part": "A part between printed slashes is empty.",
    "stray-separator": "A separator, such as a slash, is in a place where it makes no sense.",
    "no-boxes": "The letters are not in boxes.",
    "several-glyphs": "One cell has more than one character.",
    "several-lines": "One row has more than one line.",
    "too-much-ink": "There is too much ink for one row.",
    "faint-ink": "A mark is faint. It may show through from the back of the sheet.",
    "maybe-dirt": "A mark is so small that it may be dirt.",
    "maybe-frame": "A stroke may be part of the printed frame.",
    "ink-outside": "Ink beside the field, or far from every field, was not read.",
    "ink-unread": "Ink inside the field was not read, such as ink from a much paler pen.",
    "struck-out": "A mark looks crossed out.",
    "several-marked": "Several options are marked, and only one is allowed.",
    "too-small": "The picture has too few pixels for it.",
    "cut-off": "Part of the field is outside the picture.",
    "hidden": "Something may hide part of the field, such as glare or a finger.",
    "page-missing": "A page of the [document](reading.md#sorting-a-pile) is missing.",
    "pages-unclear": "A page may belong to the document before or after this one.",
    "repeated-page": "The same page came before.",
    "print-differs": "The page's print does not match the empty form.",
    "disputed": "Two people read it differently in review.",
    "unreadable": "A person could not read it in review.",
}


def listed() -> str:
    examples: dict[str, str] = {}
    for key, sentence in WORDING.items():
        examples.setdefault(Doubt(key).code, re.sub(r"\{\w+\}", "…", sentence))
    assert set(examples) == set(MEANINGS), set(examples) ^ set(MEANINGS)
    rows = [[f"`{code}`", MEANINGS[code], example] for code, example in examples.items()]
    return table(["Code", "Why the answer is `unsure`", "An example of its `reason`"], rows)
