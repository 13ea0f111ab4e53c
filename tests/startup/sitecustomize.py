"""Read by each Python that a test starts. DVC, Prefect, MLflow and Dask start sooner when they
collect garbage as rarely as dastkhat's own commands do."""

import gc

gc.set_threshold(50_000)
