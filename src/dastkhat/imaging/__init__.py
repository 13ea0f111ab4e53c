"""From a scan or photo to clean glyphs."""
