"""Which images one person wrote, as far as their paths tell.

A model that is scored on a writer whom it was trained on seems better than it is.
"""

import re

_WRITER = re.compile(r"(?:^|[/_ -])((?:writer|نویسنده)[-_ ]?\d+)", re.IGNORECASE)
# As `data add --form` names a cell: its page, its field, its number, and a hash.
_SHEET = re.compile(r"[^/]*-cells/[^/]+/([^/]+)-[^-/]+-\d+-[0-9a-f]{8}\.png")


def group_of(path: str) -> str:
    """The name of its writer or page, or an empty one."""
    found = _SHEET.fullmatch(path) or _WRITER.search(path)
    return found[1] if found else ""
