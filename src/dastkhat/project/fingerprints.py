"""Small files, each of which changes just when the code of one stage and method does.

Stages depend on these, and not on the code itself, for two reasons. DVC cannot choose between the
library's folder and the project's by a name in `params.yaml`. And it rewrites all of `dvc.lock`
after each stage, so every dependency that a stage lists slows all the others.
"""

import hashlib
from collections.abc import Iterable
from pathlib import Path

from dastkhat.core import layout, methods, own_code
from dastkhat.core.files import write_text
from dastkhat.core.own_code import OwnCode

# The stages that run each kind of method.
_STAGES = {
    "preprocess": ("preprocess", "train_production"),
    "features": ("features", "train_production"),
    "sieves": ("sieve",),
    "classifiers": ("train", "train_production", "evaluate"),
}
# These run no method, or only those of a stage before them.
_NETWORK_STAGES = ("network_examples", "train_network", "train_vote")
_FORMS_STAGE = "evaluate_forms"


def write_fingerprints(root: Path = Path()) -> None:
    for path, lines in fingerprints(root).items():
        write_text(root / path, "\n".join([*lines, ""]))


def edited_code(root: Path) -> dict[Path, list[str]]:
    """For each fingerprint that is out of date, the names of the modules that have changed."""
    today, edited = fingerprints(root), {}
    for path in (root / layout.FINGERPRINTS).glob("*"):
        lines = set(path.read_text("utf-8").split()) ^ set(today.get(path.relative_to(root), []))
        if names := sorted({Path(line.partition("@")[0]).stem for line in lines}):
            edited[path.relative_to(root)] = names
    return edited


def fingerprints(root: Path) -> dict[Path, list[str]]:
    """Nothing is imported, so a module that is half written stops only the stages that use it."""
    library, found = _Library(root), {}
    every_stage = sorted({stage for stages in _STAGES.values() for stage in stages})
    of_stage = {stage: _stage_lines(root, stage, library) for stage in every_stage}

    def add(method: str, lines: list[str], stages: Iterable[str]) -> None:
        found[layout.fingerprint(method)] = lines
        for stage in stages:
            found[layout.fingerprint(method, stage)] = sorted({*lines, *of_stage[stage]})

    for stage in _NETWORK_STAGES:
        found[layout.fingerprint("network", stage)] = _stage_lines(root, stage, library)
    found[layout.fingerprint("forms", _FORMS_STAGE)] = _stage_lines(root, _FORMS_STAGE, library)
    for kind in methods.KINDS:
        for name in methods.available(kind):
            add(name, library.lines([f"dastkhat.{kind}.{name}"]), _STAGES[kind])
    for name, path in own_code.in_project(root).items():
        code = OwnCode.read(path.parent, name)
        add(name, [code.reference, *library.lines(code.outside_imports())], every_stage)
    return found


def _stage_lines(root: Path, stage: str, library: "_Library") -> list[str]:
    script = root / "stages" / f"{stage}.py"
    source = script.read_bytes() if script.is_file() else b""
    used = [f"dastkhat.stages.{stage}", *own_code.imports(source)]
    return [_line(f"stages/{stage}.py", source), *library.lines(used)]


class _Library:
    """The library as the project's stages import it. Each module is parsed once."""

    def __init__(self, root: Path) -> None:
        own = root / "src"
        self._folder = own if (own / "dastkhat").is_dir() else Path(__file__).parents[2]
        self._modules: dict[str, tuple[str, list[str]]] = {}

    def lines(self, modules: Iterable[str]) -> list[str]:
        """One for each of these, and for all that they import, however indirectly or lazily."""
        found, waiting = dict[str, str](), list(modules)
        while waiting:
            if (name := waiting.pop()) not in found:
                found[name], imported = self._module(name)
                waiting += imported
        return sorted(filter(None, found.values()))

    def _module(self, name: str) -> tuple[str, list[str]]:
        if name not in self._modules:
            file = f"{name.replace('.', '/')}.py"
            self._modules[name] = "", []
            if name.startswith("dastkhat.") and (self._folder / file).is_file():
                source = (self._folder / file).read_bytes()
                self._modules[name] = _line(file, source), list(own_code.imports(source))
        return self._modules[name]


def _line(file: str, source: bytes) -> str:
    digest = hashlib.sha256(source.replace(b"\r\n", b"\n")).hexdigest()
    return f"{file}@{digest[:12]}"
