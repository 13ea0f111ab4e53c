"""Feature extractors, one a module, as scikit-learn transformers."""
