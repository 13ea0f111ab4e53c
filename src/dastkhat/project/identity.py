"""What tells a project from the others that share its servers."""

import hashlib
import os
import re
import secrets
from pathlib import Path

from dastkhat.core import layout, rules
from dastkhat.core.files import write_text
from dastkhat.core.layout import find_root
from dastkhat.core.text import detect_encoding

_TOKEN = layout.STATE / "token"
_NAME_KEY = re.compile(r"""[^#]*\bproject["']?\s*:""")


def project_name() -> str | None:
    """`project` of `params.yaml`, if this is a project and it has one."""
    root = find_root()
    if root is None:
        return None
    data = (root / layout.PARAMS).read_bytes()
    # Without a name, `predict` neither waits for the parser nor minds a mistake in the file.
    lines = data.decode(detect_encoding(data), "replace").splitlines()
    if not any(map(_NAME_KEY.match, lines)):
        return None
    from dastkhat.core.params import blame, read_yaml

    with blame(layout.PARAMS):
        values = rules.mapping(read_yaml(root / layout.PARAMS), "the file")
        return rules.name(values["project"], "project") if "project" in values else None


def copy_id() -> str:
    """Of this copy of the project. Its path tells it from a copy of the folder, and a random token
    from a project at the same path on another machine."""
    if not _TOKEN.exists():
        write_text(_TOKEN, secrets.token_hex(16))
    return hashlib.sha256(_TOKEN.read_bytes() + os.fsencode(Path.cwd())).hexdigest()[:8]
