"""Turning a model's scores into confidences, and choosing when it answers `unsure`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dastkhat.core.errors import DataError
from dastkhat.core.estimator import softmax
from dastkhat.core.tables import Table
from dastkhat.models.by_source import source_figures
from dastkhat.models.model import Model
from dastkhat.numerics.binomial import upper_bound, upper_bound_in_groups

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
# Where nearly all answers are certain, none is made unsure just to fill a share.
_HIGHEST_FOR_A_SHARE = 0.99


class HeldOut(NamedTuple):
    """Images, and the `probabilities` that a model gave them without having been fitted on them.
    `key` names their figures in the model's `about`. `styles` has the number of each one's writing
    style, which is 0 for the main one."""

    key: str
    table: Table
    probabilities: np.ndarray
    styles: np.ndarray

    @classmethod
    def in_main_style(cls, key: str, table: Table, probabilities: np.ndarray) -> "HeldOut":
        return cls(key, table, probabilities, np.zeros(len(table), int))

    def where(self, mask: np.ndarray) -> "HeldOut":
        return HeldOut(
            self.key, self.table.where(mask), self.probabilities[mask], self.styles[mask]
        )


def calibrate(model: Model, holdout: Table, target_error: float) -> None:
    """Set the model's temperature and threshold from images that it was not fitted on."""
    set_temperature(model, holdout)
    probabilities = model.probabilities(holdout.array("features"))
    held_out = HeldOut.in_main_style("holdout_sources", holdout, probabilities)
    set_thresholds(model, [held_out], target_error)


def set_temperature(model: Model, holdout: Table) -> None:
    if not len(holdout):
        raise DataError(f"{holdout.about['dataset']} has too few images to keep a holdout")
    classifier = model.parts["classifier"].estimator
    truth = holdout.codes()[:, None] == classifier.classes_
    model.temperature = fit_temperature(classifier.log_scores(holdout.array("features")), truth)


def set_thresholds(
    model: Model, held_out: Sequence[HeldOut], target_error: float, least_unsure: float = 0.0
) -> None:
    """Give each style the threshold that its hardest source needs, and record each source's
    figures. No style's is lower than the main one, which a few images could not justify."""
    codes, confidence, _ = model.decide(np.vstack([part.probabilities for part in held_out]))
    right = codes == np.concatenate([part.table.codes() for part in held_out])
    names = np.concatenate([part.table.source_names().to_numpy() for part in held_out])
    styles = np.concatenate([part.styles for part in held_out])
    _, groups, sizes = np.unique(names, return_inverse=True, return_counts=True)
    groups[sizes[groups] < LEAST_ALONE] = -1

    def needed(style: int) -> list[float]:
        masks = (
            (styles == style) & (groups == group) for group in np.unique(groups[styles == style])
        )
        return [choose_threshold(confidence[mask], right[mask], target_error) for mask in masks]

    model.threshold = max([*needed(0), threshold_leaving(confidence[styles == 0], least_unsure)])
    numbers = range(1, len(model.blend) + 1)
    model.style_thresholds = [max([model.threshold, *needed(style)]) for style in numbers]
    in_holdout = np.concatenate([part.table.rows["split"] == "holdout" for part in held_out])
    if in_holdout.any():
        model.about["holdout_accuracy"] = round(float(right[in_holdout].mean()), 6)
    for part in held_out:
        _record_sources(model, part)


def threshold_leaving(confidence: np.ndarray, unsure: float) -> float:
    """That at which this share of the answers is unsure. A very good model makes too few errors
    on a holdout to set a threshold by, and makes more on paper that it has not seen."""
    return min(float(np.quantile(confidence, unsure)), _HIGHEST_FOR_A_SHARE) if unsure else 0.0


def _record_sources(model: Model, part: HeldOut) -> None:
    thresholds = np.array([model.threshold, *model.style_thresholds])[part.styles]
    codes, _, sure = model.decide(part.probabilities, thresholds)
    names, right = part.table.source_names().to_numpy(), codes == part.table.codes()
    model.about[part.key] = source_figures(names, right, sure)
    for name, figures in model.about[part.key].items():
        own = names == name
        figures["vouched_error"] = round(_bound(part.table.where(own), right[own], sure[own]), 6)


def _bound(source: Table, right: np.ndarray, sure: np.ndarray) -> float:
    """On the share of wrong answers among the sure ones, for writers that it has not seen."""
    groups, codes = source.groups(), source.codes()
    if (groups == "").all():
        return upper_bound(int((sure & ~right).sum()), int(sure.sum()), _BOUND_CONFIDENCE)
    groups = np.where(groups == "", source.rows["id"].to_numpy(), groups)
    # Two pages with different classes may be the two sides of one writer's sheet.
    writers = max(len(set(groups[codes == code])) for code in np.unique(codes))
    return upper_bound_in_groups(~right[sure], groups[sure], writers, _BOUND_CONFIDENCE)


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
