"""The reference that comes from the code: commands, Python names, settings and template keys."""

import dataclasses
import inspect
import json
from collections.abc import Iterator
from typing import Any

import typer

import dastkhat
from dastkhat.cli.main import app
from dastkhat.core import methods
from dastkhat.forms.field_keys import KEYS
from dastkhat.review.settings import ReviewSettings
from manual.markdown import code, table

# The page describes these by hand, as what matters is what a subclass defines.
_BASE_CLASSES = ("Classifier", "Extractor", "Preprocessor", "Sieve")
_FIRST_NAMES = ("FormReader", "FormReading", "FieldReading", "Recognizer", "Prediction", "Reading")
_SECTIONS = {"sieves": "sieve", "classifiers": "classifier"}
# The pipeline sets these itself.
_NOT_SETTINGS = ("random_state", "rate", "described")
_REVIEW_SETTINGS = {
    "keep_pages_days": "Whole pages are deleted after this, if nothing in their document waits.",
    "second_check": "The share of answers that go to a second person. It needs two users.",
    "lease_minutes": "Work goes back to the others when its clerk has been idle for this long.",
    "session_hours": "After this, a person must sign in again. What was typed is kept.",
}


def all_commands(command: Any = None, name: str = "dastkhat") -> Iterator[tuple[str, Any]]:
    command = command or typer.main.get_command(app)
    yield name, command
    for word, inner in getattr(command, "commands", {}).items():
        yield from all_commands(inner, f"{name} {word}")


def commands() -> str:
    found = dict(all_commands())
    index = [
        [f"[`{name}`](#{name.replace(' ', '-')})", _paragraphs(command.help)[0]]
        for name, command in found.items()
        if name != "dastkhat"
    ]
    parts = [table(["Command", "What it does"], index)]
    for name, command in found.items():
        arguments = [_usage(own) for own in command.params if own.param_type_name == "argument"]
        parts += [f"## {name}", *_paragraphs(command.help)]
        if arguments:
            parts.append(f"Usage: `{' '.join([name, *arguments])}`")
        if rows := [_parameter(own) for own in command.params]:
            parts.append(table(["Argument or option", "Meaning"], rows))
    return "\n\n".join(parts)


def _paragraphs(text: str) -> list[str]:
    return [" ".join(paragraph.split()) for paragraph in inspect.cleandoc(text).split("\n\n")]


def _usage(argument: Any) -> str:
    name = (argument.metavar or argument.name.upper()) + "..." * (argument.nargs < 0)
    return name if argument.required else f"[{name}]"


def _parameter(parameter: Any) -> list[str]:
    if parameter.param_type_name == "argument":
        return [f"`{_usage(parameter).strip('[]')}`", parameter.help]
    name, meaning = ", ".join(parameter.opts), [parameter.help]
    if choices := getattr(parameter.type, "choices", None):
        meaning.append(f"One of {code(choices)}.")
    elif not parameter.is_flag:
        name += f" {parameter.metavar or ('PATH' if parameter.type.name == 'path' else 'N')}"
    if parameter.required:
        meaning.append("Required.")
    elif parameter.default:
        meaning.append(f"Default: `{parameter.default}`.")
    return [f"`{name}`", " ".join(meaning)]


def python() -> str:
    parts = []
    for name in dict.fromkeys([*_FIRST_NAMES, "Project", *dastkhat.__all__]):
        if name in _BASE_CLASSES:
            continue
        value = getattr(dastkhat, name)
        title = name if inspect.isclass(value) else name + _signature(value)
        parts += [f"## `{title}`", *_paragraphs(value.__doc__)]
        if dataclasses.is_dataclass(value):
            parts.append(f"Fields: {code(field.name for field in dataclasses.fields(value))}.")
        elif inspect.isclass(value) and not issubclass(value, Exception):
            parts.append(table(["Member", "What it does"], _members(value)))
    return "\n\n".join(parts)


def _members(owner: type) -> Iterator[list[str]]:
    names = [name for base in owner.__mro__ for name in vars(base) if not name.startswith("_")]
    for name in dict.fromkeys(names):
        member = getattr(owner, name)
        shown = name if isinstance(member, property) else name + _signature(member)
        on_class = f"{owner.__name__}." * inspect.ismethod(member)
        yield [f"`{on_class}{shown}`", " ".join(_paragraphs(member.__doc__))]


def _signature(function: Any) -> str:
    """Without its types, which name classes that are not public."""
    given = inspect.signature(function).parameters.values()
    plain = [own.replace(annotation=own.empty) for own in given if own.name != "self"]
    return str(inspect.Signature(plain))


def method_settings() -> str:
    rows = []
    for kind in methods.KINDS:
        for name in methods.available(kind):
            estimator = methods.find(kind, name, kind)
            settings = [
                f"{field.name}: {json.dumps(field.default)}".replace('"', "")
                for field in dataclasses.fields(estimator)
                if field.name not in _NOT_SETTINGS
            ]
            link = f"[`{name}`](../../src/dastkhat/{kind}/{name}.py)"
            about = _paragraphs(inspect.getmodule(estimator).__doc__ or "")[0]
            rows.append([_SECTIONS.get(kind, kind), link, about, code(settings)])
    return table(["Kind", "Name", "What it is", "Settings, with their defaults"], rows)


def field_keys() -> str:
    rows = [
        [f"`{kind}`", code(needed), code(optional)] for kind, (needed, optional) in KEYS.items()
    ]
    return table(["`type`", "It needs", "It can also have"], rows)


def review_settings() -> str:
    rows = [
        [f"`{field.name}`", field.default, _REVIEW_SETTINGS[field.name]]
        for field in dataclasses.fields(ReviewSettings)
    ]
    return table(["Key", "Default", "Meaning"], rows)


PARTS = {
    "commands": commands,
    "python": python,
    "methods": method_settings,
    "field-keys": field_keys,
    "review-settings": review_settings,
}
