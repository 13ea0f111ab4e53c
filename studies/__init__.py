"""The studies: each paper's experiments at its own sizes, and a comparison of the sieves."""

import stages  # noqa: F401  (prepares the process as for any stage)
