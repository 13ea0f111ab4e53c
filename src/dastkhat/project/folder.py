"""A project's folder. Whatever works on a project takes this, and never changes directory."""

import hashlib
import os
import re
import secrets
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Self

from dastkhat.core import layout, rules
from dastkhat.core.errors import DastkhatError
from dastkhat.core.files import write_text
from dastkhat.core.text import detect_encoding, printable
from dastkhat.system.locks import lock_if_free, wait_for_lock

if TYPE_CHECKING:
    from dastkhat.core.params import Params

_LOCK = layout.STATE / "project.lock"
_TOKEN = layout.STATE / "token"
_NAME_KEY = re.compile(r"""[^#]*\bproject["']?\s*:""")


@dataclass(frozen=True)
class ProjectFolder:
    """`project / path` gives the place of one of `layout`'s paths in this project."""

    root: Path

    def __post_init__(self) -> None:
        object.__setattr__(self, "root", self.root.resolve())

    @classmethod
    def here(cls) -> Self:
        """The project that the current folder is in."""
        if (root := layout.find_root()) is None:
            raise DastkhatError(
                f"{Path.cwd()} is not in a dastkhat project. Make one with `dastkhat init DIR`."
            )
        return cls(root)

    @classmethod
    def nearest(cls) -> Self | None:
        """The same, or None outside any project."""
        return cls(root) if (root := layout.find_root()) else None

    def __truediv__(self, path: Path | str) -> Path:
        return self.root / path

    def raw(self, dataset: str) -> Path:
        return self.root / layout.RAW / dataset

    def raw_folders(self) -> list[Path]:
        return sorted((self.root / layout.RAW).glob("*/"))

    def shown(self, path: Path) -> str:
        """From the root, for messages and commands."""
        return printable(path.relative_to(self.root).as_posix())

    def params(self) -> "Params":
        from dastkhat.core.params import Params

        return Params.load(self / layout.PARAMS)

    def lock(self) -> AbstractContextManager[None]:
        """Wait for any other job in the project."""
        return wait_for_lock(
            self / _LOCK, "Waiting for another dastkhat job in this project to end…"
        )

    def lock_if_free(self) -> AbstractContextManager[bool]:
        return lock_if_free(self / _LOCK)

    def name(self) -> str | None:
        """`project` of `params.yaml`, which tells it from others on the same servers."""
        data = (self / layout.PARAMS).read_bytes()
        # Without a name, `predict` neither waits for the parser nor minds a mistake in the file.
        lines = data.decode(detect_encoding(data), "replace").splitlines()
        if not any(map(_NAME_KEY.match, lines)):
            return None
        from dastkhat.core.params import blame, read_yaml

        with blame(layout.PARAMS):
            values = rules.mapping(read_yaml(self / layout.PARAMS), "the file")
            return rules.name(values["project"], "project") if "project" in values else None

    def copy_id(self) -> str:
        """Of this copy of the project. Its path tells it from a copy of the folder, and a random
        token from a project at the same path on another machine."""
        if not (token := self / _TOKEN).exists():
            write_text(token, secrets.token_hex(16))
        return hashlib.sha256(token.read_bytes() + os.fsencode(self.root)).hexdigest()[:8]
