"""The studies: a second DVC pipeline."""
