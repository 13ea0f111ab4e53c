"""Ways to bring glyphs of any size to one shape, one a module."""
