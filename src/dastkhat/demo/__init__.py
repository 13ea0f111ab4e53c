"""A made-up office for `dastkhat demo`: its forms, and a pile of them filled in by simulation."""
