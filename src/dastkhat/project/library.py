"""A project's `src/dastkhat`, through which DVC sees the installed library.

It is a link, or a copy where links cannot be made, as for most users of Windows.
"""

import hashlib
import logging
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from dastkhat.core.files import write_text
from dastkhat.project.template import PACKAGE

LIBRARY = Path("src/dastkhat")
# In a copy, this holds the digest of what was copied.
_STAMP = ".copied"
_NOT_CODE = ("__pycache__", "template", _STAMP)

log = logging.getLogger(__name__)


def renew_library(root: Path) -> bool:
    """Whether the project has a link or a copy to renew. A checkout has the library itself."""
    place = root / LIBRARY
    # Where git cannot make a link, it leaves a file.
    if is_ours := place.is_symlink() or place.is_file() or (place / _STAMP).exists():
        install_library(root)
    return is_ours


def install_library(root: Path) -> None:
    place = root / LIBRARY
    if (place / _STAMP).exists():
        _copy(place)
    else:
        try:
            _link(place, PACKAGE)
        except OSError as error:
            log.debug("copying the library, as no link can be made: %s", error)
            _copy(place)
    if sys.prefix != sys.base_prefix:
        # With it, a stage finds the packages even if the environment is not activated.
        with suppress(OSError):
            _link(root / ".venv", Path(sys.prefix).resolve())


def copy_library(target: Path) -> None:
    shutil.copytree(PACKAGE, target, ignore=shutil.ignore_patterns(*_NOT_CODE), dirs_exist_ok=True)


def _link(link: Path, target: Path) -> None:
    if link.is_file() or (link.is_symlink() and link.resolve() != target):
        link.unlink()
    if not link.exists():
        link.parent.mkdir(exist_ok=True)
        link.symlink_to(target, target_is_directory=True)


def _copy(place: Path) -> None:
    stamp, digest = place / _STAMP, _digest()
    if stamp.exists() and (stamp.read_text("utf-8") == digest or place.resolve() == PACKAGE):
        return
    # The stamp stays throughout, so that a copy that is cut short is still known for ours.
    write_text(stamp, "")
    for path in set(place.iterdir()) - {stamp}:
        (shutil.rmtree if path.is_dir() else Path.unlink)(path)
    copy_library(place)
    write_text(stamp, digest)


def _digest() -> str:
    digest = hashlib.sha256()
    for path in sorted(PACKAGE.rglob("*")):
        inner = path.relative_to(PACKAGE)
        if path.is_file() and set(inner.parts).isdisjoint(_NOT_CODE):
            digest.update(inner.as_posix().encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()
