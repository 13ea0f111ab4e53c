"""Putting sources in `data/raw/`, having DVC track them, and taking them out."""
