"""Benchmarks. Each prints its figures and writes them to reports/benchmarks/."""
