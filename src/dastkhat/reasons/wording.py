"""The sentence for each reason code. After a `/` comes another wording of the same code.

Codes are public and never change their meaning. No logic may depend on a sentence.
"""

WORDING = {
    # What the model says
    "low-confidence": "it may be {other}",
    "low-confidence/form": "it may be another form of {other}",
    "low-confidence/symbol": "the {text} in place {place} from the left may be {other}",
    "not-a-character": "it is hard to read, and may be no character",
    "not-a-character/symbol": "the {text} in place {place} from the left is hard to read",
    "untaught-script": "it seems written in Latin digits, which the model was not taught",
    "unclear-split": "it may be {other}",
    # What the field calls for
    "wrong-length": "it has {count} symbols, not {length}",
    "check-failed": "not a valid {title}: {cause}",
    "chosen-by-check": "it looks more like {other}, which fails the check",
    "empty-part": "it is empty",
    "empty-box": "an empty box lies among the digits",
    "stray-separator": "a separator has no digit beside it",
    "no-boxes": "letters are read only from boxes, and none were found",
    # What the ink looks like
    "several-glyphs": "it holds more than one glyph",
    "several-lines": "the picture holds {count} lines of writing",
    "too-much-ink": "the picture holds too much to be one row",
    "faint-ink": "the ink is so faint that it may be show-through",
    "faint-ink/mark": "its mark is faint",
    "maybe-dirt": "a dot so small may be dirt",
    "maybe-dirt/letter": "a box holds only a dot, which is no letter",
    "maybe-dirt/mark": "its mark is very small",
    "maybe-frame": "a stroke so near the side may be the frame",
    "maybe-frame/row": "an upright stroke may be a box's side: crop with the whole box",
    "maybe-frame/lines": "its straight lines may be print or pen",
    "ink-outside": "something is written outside the boxes, and was not read",
    "ink-outside/box": "the writing runs out of its box",
    "ink-outside/between": "a mark lies between two boxes",
    "ink-outside/row": "marks above or below the row were not read",
    "ink-outside/mark": "a mark lies beside it",
    "ink-unread": "a paler mark in the row was not read",
    "struck-out": "its mark looks struck out",
    "struck-out/cell": "it looks struck out; `--force` takes such cells in",
    "several-marked": "{options} are marked",
    # What can be seen
    "too-small": "the writing is too small to read",
    "too-small/field": "the picture has too few pixels for it",
    "cut-off": "it is cut off by the picture's edge",
    "hidden": "its frame is hidden, or is not where the blank has it",
    "hidden/mark": "its print may hide a mark",
    # What a person says
    "unreadable": "a person could not read it",
}
# Which part of a record a doubt is about.
PLACES = {"box": "box {} from the left", "part": "part {} from the left", "option": "{}"}
