"""Ways to shrink a training set, one a module, as imbalanced-learn style samplers."""
