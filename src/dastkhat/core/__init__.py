"""What every stage needs, and nothing else: an edit here reruns them all."""

from pathlib import Path

# The stages and flows of older projects import modules that are no longer in this package.
__path__.append(str(Path(__file__).parents[1] / "compat" / "core"))
