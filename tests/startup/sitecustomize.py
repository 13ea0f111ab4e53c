"""Read by each Python that a test starts. DVC, Prefect, MLflow and Dask take less time when they
collect garbage as rarely as dastkhat's own commands do."""

import atexit
import gc

gc.set_threshold(50_000)
atexit.register(gc.freeze)
