"""Whole forms: their templates, aligning a page with its blank, and reading its fields."""
