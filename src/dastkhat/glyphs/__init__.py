"""What every maker and user of glyphs shares."""
