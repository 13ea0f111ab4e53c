"""Turning a model's scores into confidences, and choosing when it answers `unsure`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dastkhat.core.errors import DataError
from dastkhat.core.estimator import softmax
from dastkhat.core.tables import Table
from dastkhat.models.by_source import source_figures
from dastkhat.models.model import Model
from dastkhat.numerics.binomial import upper_bound

_TEMPERATURES = np.geomspace(0.02, 20, 241)
# An error rate cannot be set from images among which it would allow fewer errors than this.
_LEAST_ERRORS = 2
# However few the images, the aim is never laxer than this, unless `target_error` itself is.
_LAXEST_AIM = 0.01
# A few clean images hold no doubtful answers, so they cannot show that such answers are safe.
_LEAST_SURE_WHEN_RELAXED = 0.9
# Sources with fewer images than this say too little by themselves, and are taken together.
LEAST_ALONE = 100
_BOUND_CONFIDENCE = 0.95


class HeldOut(NamedTuple):
    """Images, and the `probabilities` that a model gave them without having been fitted on them.
    `key` names their figures in the model's `about`."""

    key: str
    table: Table
    probabilities: np.ndarray

    def where(self, mask: np.ndarray) -> "HeldOut":
        return HeldOut(self.key, self.table.where(mask), self.probabilities[mask])


def calibrate(model: Model, holdout: Table, target_error: float) -> None:
    """Set the model's temperature and threshold from images that it was not fitted on."""
    set_temperature(model, holdout)
    probabilities = model.probabilities(holdout.array("features"))
    set_threshold(model, [HeldOut("holdout_sources", holdout, probabilities)], target_error)


def set_temperature(model: Model, holdout: Table) -> None:
    if not len(holdout):
        raise DataError(f"{holdout.about['dataset']} has too few images to keep a holdout")
    classifier = model.parts["classifier"].estimator
    truth = holdout.codes()[:, None] == classifier.classes_
    model.temperature = fit_temperature(classifier.log_scores(holdout.array("features")), truth)


def set_threshold(model: Model, held_out: Sequence[HeldOut], target_error: float) -> None:
    """Set the threshold that the hardest source needs, and record each source's figures."""
    codes, confidence, _ = model.decide(np.vstack([part.probabilities for part in held_out]))
    right = codes == np.concatenate([part.table.codes() for part in held_out])
    names = np.concatenate([part.table.source_names().to_numpy() for part in held_out])
    _, groups, sizes = np.unique(names, return_inverse=True, return_counts=True)
    groups[sizes[groups] < LEAST_ALONE] = -1
    model.threshold = max(
        choose_threshold(confidence[groups == group], right[groups == group], target_error)
        for group in np.unique(groups)
    )
    in_holdout = np.concatenate([part.table.rows["split"] == "holdout" for part in held_out])
    if in_holdout.any():
        model.about["holdout_accuracy"] = round(float(right[in_holdout].mean()), 6)
    for part in held_out:
        _record_sources(model, part)


def _record_sources(model: Model, part: HeldOut) -> None:
    codes, _, sure = model.decide(part.probabilities)
    names, right = part.table.source_names().to_numpy(), codes == part.table.codes()
    model.about[part.key] = source_figures(names, right, sure)
    for name, figures in model.about[part.key].items():
        kept = right[sure & (names == name)]
        figures["vouched_error"] = round(
            upper_bound(int((~kept).sum()), len(kept), _BOUND_CONFIDENCE), 6
        )


def fit_temperature(scores: np.ndarray, truth: np.ndarray) -> float:
    """The temperature of least log loss. `truth` marks each row's class.

    As in Platt's method the targets stop short of 1, or a holdout with no errors would drive
    every confidence to certainty.
    """
    doubt = 1 / (len(scores) + 2)
    alternatives = softmax(np.where(truth, -1e9, scores) / 0.1)
    targets = (1 - doubt) * truth + doubt * alternatives
    losses = [-(targets * np.log(softmax(scores / t) + 1e-300)).sum() for t in _TEMPERATURES]
    return float(_TEMPERATURES[np.argmin(losses)])


def choose_threshold(confidence: np.ndarray, right: np.ndarray, target_error: float) -> float:
    """The lowest confidence at which the answers kept are wrong at most `target_error` of the time.

    There are few errors to count, so the rate that the confidences themselves foretell must meet
    the target as well. A target too fine for so few images would leave nearly every answer
    unsure. The aim is then the finest rate that they can show, and the count has room for a few
    slips among their labels.
    """
    aim = max(target_error, min(_LAXEST_AIM, _LEAST_ERRORS / len(right)))
    is_relaxed = aim > target_error
    order, kept = np.argsort(-confidence, kind="stable"), np.arange(1, len(right) + 1)
    counted = np.cumsum(~right[order]) <= (_LAXEST_AIM if is_relaxed else aim) * kept
    allowed = np.flatnonzero(counted & (np.cumsum(1 - confidence[order]) <= aim * kept))
    if len(allowed) == 0:
        return 1 - aim
    # An answer less likely than not is never sure.
    lowest = 0.5 if allowed[-1] == len(order) - 1 else float(confidence[order[allowed[-1]]])
    return min(max(lowest, _LEAST_SURE_WHEN_RELAXED), 1 - aim) if is_relaxed else max(0.5, lowest)
