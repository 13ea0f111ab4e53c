"""A project folder: finding it, making one, and putting data in it."""
