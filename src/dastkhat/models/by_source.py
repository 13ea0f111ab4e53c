"""Figures for each source of handwriting by itself."""

from collections.abc import Mapping
from typing import Any

import numpy as np

# The key under which a model's metrics hold its sources, for each way of measuring them.
MEASURED_ON = {
    "test_sources": "test",
    "holdout_sources": "holdout",
    "cross_fit_sources": "cross-fit",
}

Figures = dict[str, dict[str, Any]]


def answer_shares(right: np.ndarray, sure: np.ndarray) -> dict[str, float]:
    shares = {
        "accuracy": right.mean(),
        "unsure": 1 - sure.mean(),
        "accuracy_when_sure": right[sure].sum() / max(1, sure.sum()),
    }
    return {key: round(float(share), 6) for key, share in shares.items()}


def source_figures(names: np.ndarray, right: np.ndarray, sure: np.ndarray) -> Figures:
    """By the source's name. Each argument has an item for each image."""
    found = {}
    for name in np.unique(names).tolist():
        own = names == name
        found[name] = {"images": int(own.sum()), **answer_shares(right[own], sure[own])}
    return found


def source_rows(metrics: Mapping[str, Any]) -> list[dict[str, Any]]:
    """A row for each source and each way in which it was measured."""
    rows = [
        {"source": name, "measured_on": method, **figures}
        for key, method in MEASURED_ON.items()
        for name, figures in metrics.get(key, {}).items()
    ]
    return sorted(rows, key=lambda row: row["source"])


def without_sources(metrics: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in metrics.items() if key not in MEASURED_ON}
