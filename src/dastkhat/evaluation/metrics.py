"""Figures that say how good a model's answers are."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from dastkhat.core.files import write_csv
from dastkhat.core.layout import Cell
from dastkhat.core.tables import Table
from dastkhat.models.by_source import answer_shares, source_figures
from dastkhat.models.model import Answers

Z95 = 1.959964
_CALIBRATION_BINS = 15


def wilson_interval(right: float, total: int) -> tuple[float, float]:
    """The 95% score interval of a share."""
    centre = right + Z95**2 / 2
    half = Z95 * math.sqrt(right * (total - right) / total + Z95**2 / 4)
    return max(0.0, (centre - half) / (total + Z95**2)), min(
        1.0, (centre + half) / (total + Z95**2)
    )


def calibration_error(confidence: np.ndarray, right: np.ndarray) -> float:
    """The gap between confidence and accuracy, averaged over equal bins by their sizes."""
    bins = np.minimum(confidence * _CALIBRATION_BINS, _CALIBRATION_BINS - 1).astype(int)
    return float(np.abs(np.bincount(bins, confidence - right)).sum() / len(right))


def rejection_curve(confidence: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Shares rejected, least confident first, and the error rate of the rest at each."""
    kept = np.arange(1, len(right) + 1)
    errors = np.cumsum(~right[np.argsort(-confidence, kind="stable")]) / kept
    return 1 - kept[::-1] / len(right), errors[::-1]


def prediction_table(test: Table, answers: Answers) -> Table:
    rows = test.rows.select("id", "label", "split").with_columns(
        predicted=pl.Series(test.about["labels"]).gather(answers.codes),
        confidence=answers.confidence,
        sure=answers.sure,
        source_name=test.source_names(),
    )
    return Table(rows, test.about)


def confusion_matrix(predictions: Table) -> np.ndarray:
    """Counts by true class (rows) and predicted class (columns)."""
    size = len(predictions.about["labels"])
    pairs = predictions.codes() * size + predictions.codes("predicted")
    return np.bincount(pairs, minlength=size * size).reshape(size, size)


def class_names(about: dict[str, Any]) -> list[str]:
    """Each class's character, with its label where two classes share one."""
    return [
        text if about["texts"].count(text) == 1 else f"{text} {label}"
        for label, text in zip(about["labels"], about["texts"], strict=True)
    ]


def confusion_rows(predictions: Table) -> list[dict[str, Any]]:
    names, demo = class_names(predictions.about), predictions.about["demo"]
    return [
        {"actual": names[actual], "predicted": names[predicted], "count": int(count), "demo": demo}
        for (actual, predicted), count in np.ndenumerate(confusion_matrix(predictions))
    ]


def class_rows(predictions: Table) -> list[dict[str, Any]]:
    """The figures of each class that occurs, as a truth or as an answer."""
    matrix, about = confusion_matrix(predictions), predictions.about
    counts = zip(
        np.diag(matrix).tolist(), matrix.sum(1).tolist(), matrix.sum(0).tolist(), strict=True
    )
    return [
        {
            "label": label,
            "class": name,
            "support": actual,
            "precision": right / max(1, predicted),
            "recall": right / max(1, actual),
            "f1": 2 * right / (actual + predicted),
            "demo": about["demo"],
        }
        for label, name, (right, actual, predicted) in zip(
            about["labels"], class_names(about), counts, strict=True
        )
        if actual + predicted
    ]


def write_plots(predictions: Table, cell: Cell, root: Path = Path()) -> None:
    """The tables that `dvc plots` draws."""
    write_csv(root / cell.plot("confusion"), confusion_rows(predictions))
    write_csv(root / cell.plot("classes"), class_rows(predictions))


def summary(predictions: Table) -> dict[str, Any]:
    right = predictions.codes() == predictions.codes("predicted")
    sure, confidence = (predictions.rows[name].to_numpy() for name in ("sure", "confidence"))
    low, high = wilson_interval(int(right.sum()), len(right))
    answered = answer_shares(right, sure)
    shares = {
        "accuracy": answered.pop("accuracy"),
        "accuracy_low": low,
        "accuracy_high": high,
        "macro_f1": np.mean([row["f1"] for row in class_rows(predictions)]),
        **answered,
        "calibration_error": calibration_error(confidence, right),
    }
    return {
        "test_size": len(right),
        **{key: round(float(share), 6) for key, share in shares.items()},
        "test_sources": source_figures(predictions.source_names().to_numpy(), right, sure),
    }
