"""From Hoda files, image folders or the demo generator to one table of labelled glyphs."""

from pathlib import Path

# The stages and flows of older projects import modules that are no longer in this package.
__path__.append(str(Path(__file__).parents[1] / "compat" / "datasets"))
