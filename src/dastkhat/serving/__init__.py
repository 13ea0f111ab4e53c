"""Answering over HTTP, in the protocol of MLflow's scoring server."""

import dastkhat.registry  # noqa: F401  (turns MLflow's telemetry off before it is imported)
