"""Classifiers, one a module, as scikit-learn estimators."""
