"""From what the user wrote after `--to` to a target."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import unquote

from dastkhat.core.errors import OptionError, notify
from dastkhat.delivery.folder import FolderTarget
from dastkhat.delivery.target import Target
from dastkhat.system.network import sqlite_url

_FROM_VARIABLE = "env:"
# A drive of Windows has one letter.
_SCHEME = re.compile(r"([a-z][\w+.-]+):/", re.I)
_PASSWORD = re.compile(r"//[^/]*:[^/]*@|[?&][^=]*(pass|token|secret|key)[^=]*=", re.I)


def targets_of(addresses: Sequence[str], root: Path, file_format: str) -> list[Target]:
    """`root` is the project's folder. Nothing is connected to yet."""
    targets = [_target(address, root, file_format) for address in addresses]
    return list({target.key: target for target in targets}.values())


def portable(given: str, root: Path) -> str:
    """As a flow's parameter: Prefect stores and shows it, and it is used in another folder."""
    if _PASSWORD.search(given):
        raise OptionError("Prefect would show a target's password. Write --to env:NAME.")
    _target(given, root, "jsonl").close()
    if sqlite := re.fullmatch(r"(sqlite[\w+]*):///([^?]+)", given):
        return sqlite_url(Path(unquote(sqlite[2])).absolute(), sqlite[1])
    is_folder = not (given.startswith(_FROM_VARIABLE) or _SCHEME.match(given))
    return str(Path(given).absolute()) if is_folder else given


def _target(given: str, root: Path, file_format: str) -> Target:
    is_hidden = given.startswith(_FROM_VARIABLE)
    address = os.environ.get(given.removeprefix(_FROM_VARIABLE), "") if is_hidden else given
    if not address.strip():
        cause = "that variable is not set" if is_hidden else "it is empty"
        raise OptionError(f"the target {given!r}: {cause}")
    if not (scheme := _SCHEME.match(address)):
        return FolderTarget(Path(address), root, file_format)
    target: Target
    if scheme[1].lower() in ("http", "https"):
        from dastkhat.delivery.http import HttpTarget

        target = HttpTarget(address)
    else:
        from dastkhat.delivery.database import DatabaseTarget

        target = DatabaseTarget(address, root)
    if is_hidden:
        target.name = given
    elif _PASSWORD.search(address):
        notify(
            f"warning: other users of this machine can see the password of {target.name} in the "
            "command. Put the address in a variable, and write --to env:NAME."
        )
    return target
