"""A project folder: finding it, making one, putting data in it, and logging its retrains."""
