"""Training the network of `cnn-svm`. Running one is in `models/network.py`, and needs no JAX."""
