"""A small file for each method, which changes just when that method's code does.

DVC cannot choose between two folders by a name in `params.yaml`. So stages depend on these files,
and not on a module of the library's or of the project's.
"""

import hashlib
from pathlib import Path

from dastkhat.core import layout, methods, own_code
from dastkhat.core.files import write_text
from dastkhat.core.own_code import OwnCode

_SOURCE = Path(__file__).parents[2]


def write_fingerprints() -> None:
    for path, text in fingerprints().items():
        write_text(path, text)


def changed_fingerprints() -> set[Path]:
    """Those that `write_fingerprints` would add, alter or not write again."""
    stored = {path: path.read_text() for path in layout.fingerprint("*").parent.glob("*")}
    return {path for path, _ in stored.items() ^ fingerprints().items()}


def fingerprints() -> dict[Path, str]:
    """Nothing is imported, so a module that is half written stops only the stages that use it."""
    lines = {
        name: [_line(_SOURCE / "dastkhat" / kind / f"{name}.py")]
        for kind in methods.KINDS
        for name in methods.available(kind)
    }
    for name, path in own_code.in_project().items():
        code = OwnCode.read(path.parent, name)
        lines[name] = [code.reference, *map(_line, _library_files(code))]
    return {layout.fingerprint(name): "\n".join([*own, ""]) for name, own in lines.items()}


def _library_files(code: OwnCode) -> list[Path]:
    """What it imports of the library, however indirectly, as when it extends one of our methods."""
    found, waiting = set[Path](), list(code.outside_imports())
    while waiting:
        parts = waiting.pop().split(".")
        path = _SOURCE.joinpath(*parts[:-1], f"{parts[-1]}.py")
        if parts[0] == "dastkhat" and path not in found and path.is_file():
            found.add(path)
            waiting += own_code.imports(path.read_bytes())
    return sorted(found)


def _line(path: Path) -> str:
    digest = hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()[:12]
    return f"{path.relative_to(_SOURCE).as_posix()}@{digest}"
