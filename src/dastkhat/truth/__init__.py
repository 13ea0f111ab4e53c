"""Forms that were typed already: comparing their truth with what is read, and learning from it."""
