"""Adding later releases' parameters to a `params.yaml`. Text is inserted, and none is rewritten."""

import codecs
import re
from typing import Any, NamedTuple

from ruamel.yaml import YAML, YAMLError

_LINE_ENDS = ("\n", "\r")


class NewKey(NamedTuple):
    section: str
    key: str
    default: float
    comment: str


# Named one by one, as any other key that a project lacks is one that its owner took out.
NEW_KEYS = (
    NewKey(
        "promotion",
        "max_source_drop",
        0.002,
        "No source may lose more of its accuracy than this, unless chance could explain it.",
    ),
    NewKey(
        "promotion",
        "max_wrong_ok_rise",
        0.001,
        "No source may have this much more of its answers wrong and `ok`.",
    ),
    NewKey(
        "promotion",
        "max_unsure_rise",
        0.15,
        "Nor this much more unsure, even for a gain on another source.",
    ),
)
NETWORK = """\
# The recipe cnn-svm: a network votes with production.recipe, and the two are promoted as one.
# Without this section, production.recipe is promoted alone.
#   steps: each is 64 examples, and takes about 0.1 s.
#   demo: what differs on demo glyphs.
#   weight: the classifier's share of the vote.
#   least_unsure: at least this share of the held-out answers is marked unsure.
network:
  cnn-svm:
    training: {steps: 7000, width: 32, learning_rate: 0.004, demo: {steps: 400, width: 12}}
    vote: {weight: 0.4, least_unsure: {digits: 0.009, letters: 0.035}}
"""
HOW_TO_GET_A_NETWORK = (
    "kept your production recipe. To change to cnn-svm, which makes fewer errors and knows what is "
    "no character, take the # from the four lines of `network` in params.yaml, run `dastkhat data "
    "fetch latin printed`, and retrain"
)
# Optional sections, which are added as comments.
NEW_EXAMPLES = {
    "network": re.sub(r"(?m)^(?=[^#])", "# ", NETWORK),
    "hooks": """\
# Commands of your own that a retrain calls, with the facts as JSON on stdin.
# hooks:
#   on_promotion: ./restart-server.sh
#   on_refusal: cat >> refusals.jsonl
#   on_failure: mail -s "dastkhat failed" root
""",
    "project": """\
# A name of its own in MLflow, for a project that shares a server with others. With this one its
# models are dastkhat-clinic-digits and dastkhat-clinic-letters.
# project: clinic
""",
    "review": """\
# The review page, with its defaults.
#   keep_pages_days: whole pages are deleted after this, once nothing in their document waits.
#   second_check: this share of the answers goes to a second person, if there are accounts.
#   lease_minutes: work returns to the others when its clerk has been idle for this long.
#   session_hours: a person must sign in again after this.
# review: {keep_pages_days: 90, second_check: 0.05, lease_minutes: 5, session_hours: 10}
""",
}


def with_new_params(data: bytes) -> tuple[bytes, list[str]]:
    """The file's new content, and a line on each addition. The file must be valid."""
    mark = codecs.BOM_UTF8 if data.startswith(codecs.BOM_UTF8) else b""
    text, notes = data.decode("utf-8-sig"), []
    line_end = next((end for end in ("\r\n", "\r") if end in text), "\n")
    for new in NEW_KEYS:
        values, name = _values(text), f"{new.section}.{new.key}"
        if new.key in values[new.section]:
            continue
        longer = _insert(text, new, line_end)
        values[new.section] = {**values[new.section], new.key: new.default}
        if _values(longer) == values:
            text = longer
            notes.append(f"added {name}: {new.default} to params.yaml")
        else:
            notes.append(f"left params.yaml without {name}, so its default of {new.default} holds")
    for name, example in NEW_EXAMPLES.items():
        mention = re.compile(rf"""[#\s{{]*["']?{name}["']?\s*:""")
        if not any(map(mention.match, text.splitlines())):
            ending = line_end * (not text.endswith(_LINE_ENDS))
            text += ending + line_end.join(["", *example.splitlines(), ""])
            notes.append(f"added an example of {name} to params.yaml, as a comment")
            notes += [HOW_TO_GET_A_NETWORK] * (name == "network")
    return mark + text.encode(), notes


def without_network(data: bytes) -> bytes:
    """A new project's file as an older one gets it, since that keeps its recipe."""
    return data.replace(NETWORK.encode(), NEW_EXAMPLES["network"].encode())


def _values(text: str) -> Any:
    try:
        return YAML(typ="safe").load(text)
    except YAMLError:
        return None


def _insert(text: str, new: NewKey, line_end: str) -> str:
    """After the section's last key, or in braces before its first. The caller checks the result."""
    section, lines = YAML().load(text)[new.section], text.splitlines(keepends=True)
    # Each is the line and column of a key, and then those of its value.
    places, entry = sorted((section.lc.data or {}).values()), f"{new.key}: {new.default}"
    if not places:
        return text
    if section.fa.flow_style():
        row, column, _, _ = places[0]
        lines[row] = f"{lines[row][:column]}{entry}, {lines[row][column:]}"
    else:
        _, column, row, _ = places[-1]
        lines[row] += line_end * (not lines[row].endswith(_LINE_ENDS))
        lines[row] += "".join(
            " " * column + line + line_end for line in (f"# {new.comment}", entry)
        )
    return "".join(lines)
