"""What every stage needs, and nothing else: an edit here reruns them all."""

from pathlib import Path

# The stages of older projects import these modules as part of this package.
__path__.append(str(Path(__file__).parents[1] / "moved" / "core"))
