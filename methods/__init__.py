"""Your own preprocessors, feature extractors, sieves and classifiers, one module for each.

A module's name is its name in params.yaml. See docs/guides/own-method.md. The pipeline needs
this folder, even while it holds no other file.
"""
