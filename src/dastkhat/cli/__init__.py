"""The `dastkhat` command."""
