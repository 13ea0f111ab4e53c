"""The modules in a project's `methods/`: reading them, and running exactly what was read.

A model names one as `centroid@0a1b2c3d4e5f`, by its text's digest. Each text is imported under a
name of its own, so a champion keeps its code while its challenger runs the edited one.
"""

import ast
import hashlib
import os
import re
import sys
import traceback
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any, Self

from dastkhat.core import layout
from dastkhat.core.errors import ModelError, SettingError
from dastkhat.core.files import atomic

VARIABLE = "DASTKHAT_METHODS"
_NAME = r"[A-Za-z][A-Za-z0-9_-]*"
_REFERENCE = re.compile(rf"({_NAME})@[0-9a-f]{{12}}")
_PACKAGE = "_dastkhat_own_"

# What this process has imported, by the name of its package.
_imported: dict[str, "OwnCode"] = {}


@dataclass(frozen=True)
class OwnCode:
    """`sources` holds the module `name`, and those beside it that it imports, by their names."""

    name: str
    folder: Path
    sources: dict[str, bytes]

    @classmethod
    def read(cls, folder: Path, name: str) -> Self:
        sources: dict[str, bytes] = {}
        waiting = [name]
        while waiting:
            path = folder / f"{waiting.pop()}.py"
            if path.stem not in sources and path.is_file():
                # Git may change the line ends, and nobody means that as an edit.
                sources[path.stem] = path.read_bytes().replace(b"\r\n", b"\n")
                found = imports(sources[path.stem])
                waiting += [module[1:] for module in found if re.fullmatch(r"\.\w+", module)]
        return cls(name, folder.absolute(), sources)

    @property
    def digest(self) -> str:
        listing = repr((self.name, sorted(self.sources.items())))
        return hashlib.sha256(listing.encode()).hexdigest()[:12]

    @property
    def reference(self) -> str:
        return f"{self.name}@{self.digest}"

    @property
    def shown(self) -> str:
        return f"{self.folder.name}/{self.name}.py"

    def outside_imports(self) -> set[str]:
        """The dotted names that it imports from installed packages."""
        found = {module for source in self.sources.values() for module in imports(source)}
        return {module for module in found if not module.startswith(".")}

    def write(self, folder: Path) -> None:
        for name, source in self.sources.items():
            with atomic(folder / f"{name}.py") as scratch:
                scratch.write_bytes(source)

    def load(self) -> ModuleType:
        package = _PACKAGE + self.digest
        if package not in _imported:
            self._refuse_untracked_imports()
            _imported[package] = self
        if _Importer not in sys.meta_path:
            sys.meta_path.insert(0, _Importer)
        try:
            return import_module(f"{package}.{self.name}")
        except Exception as error:
            raise SettingError(self._explain(error).replace(package, self.folder.name)) from None

    def _refuse_untracked_imports(self) -> None:
        """A stage would find the project's other files, but no edit to them would be noticed, and
        no model could take them along."""
        for top in sorted({module.partition(".")[0] for module in self.outside_imports()}):
            paths = self.folder.parent / f"{top}.py", self.folder.parent / top / "__init__.py"
            if top == layout.METHODS.name or any(path.is_file() for path in paths):
                raise SettingError(
                    f"{self.shown} imports {top} from the project's folder. Keep what it needs "
                    f"in {layout.METHODS}/, and write `from .helpers import …`."
                )

    def _explain(self, error: Exception) -> str:
        places = [
            (item.filename, item.lineno) for item in traceback.extract_tb(error.__traceback__)
        ]
        cause = f"{type(error).__name__}: {error}"
        if isinstance(error, SyntaxError):
            places, cause = [*places, (error.filename or "", error.lineno)], error.msg
        if isinstance(error, ModuleNotFoundError) and (self.folder / f"{error.name}.py").is_file():
            cause += f"; write `from .{error.name} import …`"
        for file, line in reversed(places):
            if Path(file).parent == self.folder:
                return f"{self.folder.name}/{Path(file).name}, line {line}: {cause}"
        return f"{self.shown}: {cause}"


class _Importer:
    """From the text in memory, which also reaches workers that cannot see the project."""

    @classmethod
    def find_spec(cls, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, module = name.partition(".")
        if package not in _imported or (module and module not in _imported[package].sources):
            return None
        return ModuleSpec(name, cls, is_package=not module)  # type: ignore[arg-type]

    @staticmethod
    def create_module(spec: ModuleSpec) -> None:
        return None

    @staticmethod
    def exec_module(module: ModuleType) -> None:
        package, _, name = module.__name__.partition(".")
        if name:
            code = _imported[package]
            module.__file__ = str(code.folder / f"{name}.py")
            exec(compile(code.sources[name], module.__file__, "exec"), vars(module))


def imports(source: bytes) -> Iterator[str]:
    """Every dotted name that may be a module. Those beside it start with a dot."""
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):  # importing it says what is wrong
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = "." * node.level + (f"{node.module}." if node.module else "")
            yield start.removesuffix(".") or "."
            yield from (start + alias.name for alias in node.names)


def in_project(root: Path | None = None) -> dict[str, Path]:
    """The files of a project's own modules, by their names. By default, the current folder's."""
    root = root or layout.find_root()
    paths = (root / layout.METHODS).glob("*.py") if root and _are_tracked(root) else []
    return {path.stem: path for path in sorted(paths) if re.fullmatch(_NAME, path.stem)}


def _are_tracked(root: Path) -> bool:
    """An earlier release's `dvc.yaml` would notice no edit to them."""
    pipeline = root / "dvc.yaml"
    return pipeline.is_file() and b"stages.methods" in pipeline.read_bytes()


def imported() -> list[OwnCode]:
    return list(_imported.values())


def behind(cls: type) -> OwnCode | None:
    """None for a class of an installed package."""
    return _imported.get(cls.__module__.partition(".")[0])


def is_reference(method: str) -> bool:
    return bool(_REFERENCE.fullmatch(method))


def locate(reference: str, folder: Path | None = None, root: Path | None = None) -> OwnCode:
    """The very text that a model was trained with. It is sought only where the user keeps code,
    and never beside the model's file."""
    for code in _imported.values():
        if code.reference == reference:
            return code
    folders = [Path(given) for given in (folder, os.environ.get(VARIABLE)) if given]
    if root := root or layout.find_root():
        folders += [root / layout.METHODS, root / layout.kept_method(reference)]
    name = reference.partition("@")[0]
    found = [code for place in folders if (code := OwnCode.read(place, name)).sources]
    for code in found:
        if code.reference == reference:
            return code
    state = f"and {found[0].folder} has another version" if found else "which was not found"
    raise ModelError(
        f"the model needs the module {layout.METHODS}/{name}.py as it was in training, {state}. "
        f"Train it again, or set {VARIABLE} to a folder that has that module. A registered "
        "version carries it, in artifacts/methods."
    )
