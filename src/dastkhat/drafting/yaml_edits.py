"""Changing a YAML file's values, and leaving the rest of its text as it was typed.

Loading and dumping it would move its comments, and respell its numbers and quotes.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from ruamel.yaml import YAML
from ruamel.yaml.nodes import MappingNode, Node, SequenceNode
from ruamel.yaml.tokens import ScalarToken

from dastkhat.drafting.yaml_text import Plain, entry_lines, scalar
from dastkhat.forms.yaml_nodes import UNSEEN, Mistake, YamlEntry, parse_document


class Renamed(str):
    """A key that `was` another."""

    was: str

    def __new__(cls, name: str, was: str) -> Self:
        made = super().__new__(cls, name)
        made.was = was
        return made


def plain(entry: YamlEntry) -> Plain:
    """With what it merges in, and its aliases written out."""
    if isinstance(entry.node, MappingNode):
        return {key: plain(own) for key, own in entry.keyed().items()}
    return list(entry.texts()) if isinstance(entry.node, SequenceNode) else entry.text()


def edited(text: str, wanted: dict[str, Plain]) -> str:
    """Entries that are unchanged keep their lines. Comments on lines of their own all stay, and so
    do those beside an entry that stays."""
    line_end = next((end for end in ("\r\n", "\r") if end in text), "\n")
    source, top = _Source.of(re.sub(r"\r\n?", "\n", text)), parse_document(text)
    gentle = source.mapping(top, wanted, 0, len(source.lines)) if _is_block(top.node) else []
    if not _holds(gentle, wanted):  # as when an anchor has changed, or gone
        comments = [
            line[at:] for line, at in zip(source.lines, source.comments, strict=True) if line[at:]
        ]
        gentle = [*comments, *(line for pair in wanted.items() for line in entry_lines(*pair))]
    return line_end.join([*gentle, ""])


def _holds(lines: list[str], wanted: Plain) -> bool:
    try:
        return _is_same(plain(parse_document("\n".join(lines))), wanted)
    except Mistake:
        return False


def _is_same(first: Plain, second: Plain) -> bool:
    """The order of fields is that of the output's columns, so it counts."""
    if isinstance(first, dict) and isinstance(second, dict):
        is_in_order = isinstance(first.get("type"), str) or list(first) == list(second)
        return (
            is_in_order
            and first.keys() == second.keys()
            and all(_is_same(v, second[k]) for k, v in first.items())
        )
    return first == second


def _is_block(node: Node) -> bool:
    return isinstance(node, MappingNode) and not node.flow_style


@dataclass(frozen=True)
class _Source:
    """`comments` has the column at which each line's comment starts, or else its length."""

    lines: list[str]
    comments: list[int]

    @classmethod
    def of(cls, text: str) -> Self:
        lines = text.removesuffix("\n").split("\n")
        # Unseen marks are kept in comments, and in the rest they would shift the columns.
        masked = list(clean := text.translate(UNSEEN))
        for token in YAML(typ="base", pure=True).scan(clean):
            if isinstance(token, ScalarToken):
                start, end = token.start_mark.index, token.end_mark.index
                masked[start:end] = clean[start:end].replace("#", "x")
        kept, comments = [], []
        for line, own, mask in zip(
            lines, clean.split("\n"), "".join(masked).split("\n"), strict=False
        ):
            at = mask.find("#") if "#" in mask else len(own)
            comment = "#" + line.split("#", own[:at].count("#") + 1)[-1] if "#" in mask else ""
            kept.append(own[:at] + comment)
            comments.append(at)
        return cls(kept, comments)

    def _has_value(self, line: int) -> bool:
        return bool(self.lines[line][: self.comments[line]].strip())

    def mapping(
        self, entry: YamlEntry, wanted: dict[str, Plain], start: int, end: int
    ) -> list[str]:
        """The lines from `start` to `end` hold the entry's keys, with the comments above each."""
        keys, old = [key for key, _ in entry.node.value], entry.keyed()
        firsts = [key.start_mark.line for key in keys]
        lasts = [
            max(filter(self._has_value, range(first, after))) + 1
            for first, after in zip(firsts, [*firsts[1:], end], strict=True)
        ]
        above = [self.lines[a:b] for a, b in zip([start, *lasts], firsts, strict=False)]
        places = {str(key.value).strip(): at for at, key in enumerate(keys)}
        kept = {getattr(key, "was", key) for key in wanted} | {"<<"}
        # The comments of an entry that is gone pass to the next. Those on top are a heading.
        found, left_over, above[0] = above[0], list[str](), []
        for name, at in places.items():
            above[at], left_over = left_over + above[at], []
            if name not in kept:
                inside = self.lines[firsts[at] : lasts[at]]
                left_over = above[at] + [line for line in inside if line.lstrip().startswith("#")]
        if (at := places.get("<<", -1)) >= 0:
            found += [*above[at], *self.lines[firsts[at] : lasts[at]]]
        for key, value in wanted.items():
            if (at := places.get(was := getattr(key, "was", key), -1)) >= 0:
                found += [*above[at], *self._entry(keys[at], old[was], key, value, lasts[at])]
            elif key in places or key not in old or not _is_same(plain(old[key]), value):
                found += entry_lines(key, value, " " * keys[0].start_mark.column)
        return [*found, *left_over, *self.lines[lasts[-1] : end]]

    def _entry(self, node: Node, old: YamlEntry, key: str, value: Plain, end: int) -> Iterator[str]:
        first, column = node.start_mark.line, node.start_mark.column
        head = self.lines[first]
        if key != str(node.value).strip():
            head = head[:column] + scalar(key) + head[node.end_mark.column :]
        is_own_block = _is_block(old.node) and first <= old.node.start_mark.line < end
        if _is_same(plain(old), value):
            yield from [head, *self.lines[first + 1 : end]]
        elif is_own_block and isinstance(value, dict) and value:
            yield from [head, *self.mapping(old, value, first + 1, end)]
        else:
            beside, *others = (self.lines[at][self.comments[at] :] for at in range(first, end))
            head, *rest = entry_lines(key, value, " " * column)
            yield from (" " * column + comment for comment in others if comment)
            yield from [f"{head}  {beside}".rstrip(), *rest]
