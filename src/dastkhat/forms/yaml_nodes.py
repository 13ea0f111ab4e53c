"""YAML as it was typed: each value stays text until it is asked for, and knows its line."""

import re
import warnings
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from dastkhat.core.rules import suggest
from dastkhat.core.text import canonical, detect_encoding, visible

# Templates are a few kilobytes. What is far larger is a picture, given in the template's place.
_LARGEST = 1 << 20
# Merges can double at each level, and can go round in a circle.
_MOST_MERGES = 100
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e-?[0-9]+)?")
_NOT_A_TEMPLATE = "not a template, which is a YAML file such as `form new` writes"
# What editors and copying from a page leave in a file, unseen. A half-space belongs to its word.
UNSEEN = str.maketrans("\u00a0", " ", "\ufeff\u200b\u200e\u200f\u202a\u202b\u202c\u202d\u202e")


class Mistake(Exception):
    def __init__(self, line: int | None, cause: str) -> None:
        super().__init__(cause)
        self.line = line


@dataclass(frozen=True)
class YamlEntry:
    """A value, with the keys that lead to it as its `name`."""

    node: Node
    name: str
    line: int

    def mistake(self, cause: str) -> Mistake:
        return Mistake(self.line, f"{self.name or 'the file'} {cause}")

    def keyed(self) -> dict[str, "YamlEntry"]:
        """Its own keys come after those that it merges in with `<<`."""
        return self._keyed([])

    def _keyed(self, merged_in: list[Node]) -> dict[str, "YamlEntry"]:
        """`merged_in` gathers every mapping that was merged so far."""
        if not isinstance(self.node, MappingNode):
            raise self.mistake("must be keys with values, as in `key: value`")
        merged, own = dict[str, YamlEntry](), dict[str, YamlEntry]()
        for key_node, node in self.node.value:
            line = key_node.start_mark.line + 1
            key = YamlEntry(key_node, f"a key of {self.name or 'the file'}", line).text()
            if key == "<<":
                for other in node.value[::-1] if isinstance(node, SequenceNode) else [node]:
                    merged_in.append(other)
                    if len(merged_in) > _MOST_MERGES:
                        raise self.mistake(f"merges itself, or more than {_MOST_MERGES} others")
                    merged |= YamlEntry(other, self.name, line)._keyed(merged_in)
            elif key in own:
                raise Mistake(line, f"{key} is already on line {own[key].line}")
            else:
                own[key] = YamlEntry(node, f"{self.name}.{key}".lstrip("."), line)
        return merged | own

    def text(self) -> str:
        if not isinstance(self.node, ScalarNode):
            raise self.mistake("must be one value")
        text = str(self.node.value).strip()
        if not text:
            raise self.mistake("is empty")
        if visible(text) != text or re.search("[\ud800-\udfff]", text):
            raise self.mistake("must be one line of visible characters")
        return text

    def one_of(self, known: Collection[str]) -> str:
        if (text := canonical(self.text()).lower()) not in known:
            raise self.mistake(f"cannot be {self.text()!r} ({suggest(text, known)})")
        return text

    def whole(self) -> int:
        if not re.fullmatch("0*[1-9][0-9]{0,3}", text := canonical(self.text())):
            raise self.mistake(f"must be a whole number from 1 to 9999, not {self.text()!r}")
        return int(text)

    def flag(self) -> bool:
        return self.one_of(("true", "false", "yes", "no")) in ("true", "yes")

    def texts(self) -> list[str]:
        if not isinstance(self.node, SequenceNode) or not self.node.value:
            raise self.mistake("must be a list, as in [first, second]")
        parts = [YamlEntry(n, f"each part of {self.name}", self.line) for n in self.node.value]
        # A Persian keyboard's comma does not part a list in YAML.
        return [text.strip() for part in parts for text in part.text().split("،")]

    def numbers(self) -> list[float]:
        if not isinstance(self.node, SequenceNode) or not self.node.value:
            raise self.mistake("must be a list of numbers, as in [0.1, 0.2, 0.5, 0.05]")
        parts = [canonical(text) for text in self.texts()]
        for part in parts:
            if not _NUMBER.fullmatch(part):
                raise self.mistake(f"must be a list of numbers, and {part!r} is none")
        return [float(part) for part in parts]


def check_keys(
    given: dict[str, YamlEntry],
    known: Collection[str],
    needed: Collection[str],
    line: int,
    owner: str,
) -> None:
    for key, entry in given.items():
        if key not in known:
            raise Mistake(entry.line, f"{owner}unknown key {key} ({suggest(key, known)})")
    for key in needed:
        if key not in given:
            raise Mistake(line, f"{owner}{key} is missing")


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST + 1)
        text = data.decode(detect_encoding(data))
    except OSError as error:
        raise Mistake(None, str(error.strerror)) from None
    except UnicodeDecodeError:
        raise Mistake(None, _NOT_A_TEMPLATE) from None
    if len(data) > _LARGEST or text.startswith("%PDF"):
        raise Mistake(None, _NOT_A_TEMPLATE)
    return text


def parse_document(text: str) -> YamlEntry:
    try:
        with warnings.catch_warnings(action="ignore"):
            node = YAML(typ="base", pure=True).compose(text.translate(UNSEEN))
    except MarkedYAMLError as error:
        raise _syntax_mistake(error) from None
    except (YAMLError, RecursionError):
        raise Mistake(None, _NOT_A_TEMPLATE) from None
    if node is None:
        raise Mistake(None, "the file is empty")
    return YamlEntry(node, "", 1)


def _syntax_mistake(error: MarkedYAMLError) -> Mistake:
    line, cause = error.problem_mark.line + 1, str(error.problem)
    if "'\\t'" in cause:
        cause = "it has a tab, where YAML takes only spaces"
    elif error.context_mark and (start := error.context_mark.line + 1) != line:
        cause += f", {error.context} that starts on line {start}"
    return Mistake(line, f"not valid YAML: {cause}")
