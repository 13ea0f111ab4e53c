"""The manual's pages, and what fills each part that stands between two comments like these:

<!-- generated: NAME -->
<!-- end -->
"""

import re
from collections.abc import Callable
from pathlib import Path

from manual import learning, reading, reason_codes, reference, research, speed
from manual.recorded import Recorded

ROOT = Path(__file__).resolve().parents[1]
GENERATED = re.compile(r"<!-- generated: (\S+) -->\n.*?<!-- end -->", re.S)
FROM_CODE: dict[str, Callable[[], str]] = {**reference.PARTS, "reason-codes": reason_codes.listed}
FROM_FIGURES: dict[str, Callable[[Recorded], str]] = {
    **reading.PARTS,
    **learning.PARTS,
    **research.PARTS,
    **speed.PARTS,
}


def all_pages() -> list[Path]:
    return sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])


def refreshed(text: str, recorded: Recorded | None) -> str:
    """With nothing `recorded`, the figures stay as they are."""

    def part(found: re.Match[str]) -> str:
        if (name := found[1]) in FROM_CODE:
            content = FROM_CODE[name]()
        elif recorded:
            content = FROM_FIGURES[name](recorded)
        else:
            return found[0]
        return f"<!-- generated: {name} -->\n\n{content}\n\n<!-- end -->"

    return GENERATED.sub(part, text)
