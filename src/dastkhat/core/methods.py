"""Finding a method by its name, which is the name of its module: ours, or the project's own."""

import copyreg
import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from dastkhat.core import layout, own_code
from dastkhat.core.errors import SettingError
from dastkhat.core.estimator import Classifier, Estimator, Extractor, Preprocessor, Sieve
from dastkhat.core.own_code import OwnCode
from dastkhat.core.rules import suggest

# Each kind's base class, and what a subclass must define.
_CONTRACTS: dict[str, tuple[type[Estimator], tuple[str, ...]]] = {
    "preprocess": (Preprocessor, ("normalise",)),
    "features": (Extractor, ("_extract",)),
    "sieves": (Sieve, ("_select",)),
    "classifiers": (Classifier, ("_fit", "_log_scores")),
}
KINDS = tuple(_CONTRACTS)


def available(kind: str) -> list[str]:
    """The library's methods of a kind."""
    modules = (Path(__file__).parents[1] / kind).glob("*.py") if kind in KINDS else []
    return sorted(path.stem for path in modules if re.fullmatch(r"[a-z]\w*", path.stem))


def find(kind: str, method: str, key: str, root: Path | None = None) -> type[Any]:
    """The class that a name in `params.yaml` stands for. The project's module comes first, so that
    no later release can take its name."""
    root = root or layout.find_root()
    own = own_code.in_project(root)
    if method in own and kind in KINDS:
        return _own_class(OwnCode.read(own[method].parent, method), kind)
    if method not in available(kind):
        if root and (root / layout.METHODS / f"{method}.py").is_file():
            raise SettingError(
                f"{key} names {layout.METHODS}/{method}.py, but dvc.yaml has no stage `methods` "
                "to follow its edits. Run `dastkhat upgrade`."
            )
        hint = suggest(method, [*available(kind), *own])
        if kind == "classifiers" and method[0].isupper():
            hint = f"for scikit-learn's, write `classifier: sklearn`, and here `class: {method}`"
        raise SettingError(
            f"{key} names the unknown method {method!r}, and there is no "
            f"{layout.METHODS}/{method}.py ({hint})"
        )
    return _library_class(kind, method)


def create(
    kind: str,
    method: str,
    settings: Mapping[str, Any],
    key: str,
    seed: int = 0,
    root: Path | None = None,
) -> Any:
    """An unfitted estimator. `key` says where the settings came from, for error messages."""
    return _build(find(kind, method, key, root), settings, key, seed)


def stored_name(estimator: Estimator) -> tuple[str, str]:
    """The kind and the method under which `restore` finds an estimator's class again."""
    kind = next(kind for kind, (base, _) in _CONTRACTS.items() if isinstance(estimator, base))
    code = own_code.behind(type(estimator))
    return kind, code.reference if code else type(estimator).__module__.rpartition(".")[2]


def restore(kind: str, method: str, settings: Mapping[str, Any]) -> Any:
    """As `create`, for a stored name, which never changes its meaning."""
    if method in available(kind):
        found = _library_class(kind, method)
    elif own_code.is_reference(method) and kind in KINDS:
        found = _own_class(own_code.locate(method), kind)
    else:
        found = find(kind, method, kind)
    return _build(found, settings, kind)


def _build(found: type[Any], settings: Mapping[str, Any], key: str, seed: int = 0) -> Any:
    cleaned = found.clean_settings(dict(settings), key)
    if "random_state" in {item.name for item in fields(found)}:
        cleaned.setdefault("random_state", seed)
    return found(**cleaned)


def _library_class(kind: str, method: str) -> type[Any]:
    return _defined_in(import_module(f"dastkhat.{kind}.{method}"), kind)[0]


def _defined_in(module: ModuleType, kind: str) -> list[type[Any]]:
    """Its classes of that kind, less those that only serve as another's base."""
    found = {
        member: None
        for member in vars(module).values()
        if isinstance(member, type)
        and issubclass(member, _CONTRACTS[kind][0])
        and member.__module__ == module.__name__
    }
    return [one for one in found if not any(one in other.__mro__[1:] for other in found)]


def _own_class(code: OwnCode, kind: str) -> type[Any]:
    (base, duties), candidates = _CONTRACTS[kind], _defined_in(code.load(), kind)
    if len(candidates) != 1:
        names = ", ".join(item.__name__ for item in candidates) or "none"
        raise SettingError(
            f"{code.shown} must define one subclass of dastkhat.{base.__name__}, and has {names}"
        )
    found = candidates[0]
    if missing := [duty for duty in duties if getattr(found, duty) is getattr(base, duty)]:
        raise SettingError(f"{code.shown}: {found.__name__} must define {' and '.join(missing)}")
    for ancestor in reversed(found.__mro__):
        if own_code.behind(ancestor) and "__dataclass_fields__" not in vars(ancestor):
            _make_dataclass(ancestor, code)
    copyreg.pickle(found, _reduce)
    return found


def _make_dataclass(found: type[Any], code: OwnCode) -> None:
    if "__init__" in vars(found):
        raise SettingError(
            f"{code.shown}: {found.__name__} must declare its settings as fields, such as "
            "`k: int = 3`, and not in __init__"
        )
    try:
        dataclass(eq=False, kw_only=True)(found)
    except (TypeError, ValueError) as error:
        raise SettingError(f"{code.shown}: {error}") from None


def _reduce(estimator: Estimator) -> tuple[Any, ...]:
    """A worker process cannot import the project's class by name, so its code goes with it."""
    code = own_code.behind(type(estimator))
    return _blank, (code, stored_name(estimator)[0]), vars(estimator)


def _blank(code: OwnCode, kind: str) -> Any:
    return object.__new__(_own_class(code, kind))
