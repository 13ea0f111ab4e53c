"""The studies: each paper's experiments at its own sizes, and a comparison of the sieves."""
