"""From Hoda files, image folders or the demo generator to one table of labelled glyphs."""
