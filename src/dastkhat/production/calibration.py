"""Turning a model's scores into confidences, and choosing when it answers `unsure`."""

import numpy as np

from dastkhat.core.errors import DataError
from dastkhat.core.estimator import softmax
from dastkhat.core.model import Model
from dastkhat.core.tables import Table

_TEMPERATURES = np.geomspace(0.02, 20, 241)


def calibrate(model: Model, holdout: Table, target_error: float) -> None:
    """Set the model's temperature and threshold from images that it was not fitted on."""
    if not len(holdout):
        raise DataError(f"{holdout.about['dataset']} has too few images to keep a holdout")
    classifier, features = model.parts["classifier"].estimator, holdout.array("features")
    truth = holdout.codes()[:, None] == classifier.classes_
    model.temperature = fit_temperature(classifier.log_scores(features), truth)
    answers = model.classify(features)
    right = answers.codes == holdout.codes()
    model.threshold = choose_threshold(answers.confidence, right, target_error)
    model.about["holdout_accuracy"] = round(float(right.mean()), 6)


def fit_temperature(scores: np.ndarray, truth: np.ndarray) -> float:
    """The temperature of least log loss. `truth` marks each row's class.

    As in Platt's method the targets stop short of 1, or a holdout with no errors would drive
    every confidence to certainty.
    """
    doubt = 1 / (len(scores) + 2)
    rivals = softmax(np.where(truth, -1e9, scores) / 0.1)
    targets = (1 - doubt) * truth + doubt * rivals
    losses = [-(targets * np.log(softmax(scores / t) + 1e-300)).sum() for t in _TEMPERATURES]
    return float(_TEMPERATURES[np.argmin(losses)])


def choose_threshold(confidence: np.ndarray, right: np.ndarray, target_error: float) -> float:
    """The lowest confidence at which the answers kept are wrong at most `target_error` of the time.

    A small holdout has few errors to count, so the rate that the confidences themselves foretell
    must meet the target as well.
    """
    order = np.argsort(-confidence, kind="stable")
    wrong = np.maximum(np.cumsum(~right[order]), np.cumsum(1 - confidence[order]))
    allowed = np.flatnonzero(wrong <= target_error * np.arange(1, len(order) + 1))
    if len(allowed) == 0:
        return 1 - target_error
    # An answer less likely than not is never sure.
    return 0.5 if allowed[-1] == len(order) - 1 else max(0.5, float(confidence[order[allowed[-1]]]))
