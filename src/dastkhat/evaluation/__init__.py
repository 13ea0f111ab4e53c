"""Metrics, intervals, charts and the report."""
