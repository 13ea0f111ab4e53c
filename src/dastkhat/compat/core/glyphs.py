"""`dastkhat.core.glyphs` is now `dastkhat.glyphs.geometry`."""

from dastkhat.glyphs.geometry import *  # noqa: F403
