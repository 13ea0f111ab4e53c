"""The jobs of the learning loop, one function for each. `dastkhat.Project` calls them."""
