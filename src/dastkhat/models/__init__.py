"""A trained model: its file, what it learns from, and its figures by source."""
