"""Whether a challenger is better than the champion, judged on the same images."""

from typing import Any, NamedTuple

import numpy as np

from dastkhat.core.model import Model
from dastkhat.core.parallel import map_chunks
from dastkhat.core.tables import Table


class Scored(NamedTuple):
    """A model's classes, and whether it read each image right."""

    labels: list[str]
    right: np.ndarray


def score(model: Model, glyphs: Table) -> Scored:
    codes = map_chunks(
        lambda chunk: model.classify(model.extract(chunk)).codes, glyphs.glyphs(), 1024
    )
    return Scored(
        model.labels, np.array(model.labels)[codes] == np.array(glyphs.rows["label"].to_list())
    )


def mcnemar(gained: int, lost: int) -> float:
    """The chance of gaining this many of the disputed images, were the two models equally good."""
    from scipy.special import bdtrc

    return float(bdtrc(gained - 1, gained + lost, 0.5)) if gained else 1.0


def judge(
    challenger: Scored, champion: Scored | None, truth: np.ndarray, gates: dict[str, Any]
) -> tuple[list[str], dict[str, Any]]:
    """The reasons to refuse the challenger, if any, and the evidence."""
    accuracy = float(challenger.right.mean())
    evidence: dict[str, Any] = {"holdout_size": len(truth), "accuracy": accuracy}
    reasons = []
    if accuracy < gates["min_accuracy"]:
        reasons.append(
            f"its accuracy of {accuracy:.2%} is under the floor of {gates['min_accuracy']:.2%}"
        )
    if champion is None:
        return reasons, evidence
    change = challenger.right.astype(int) - champion.right
    gained, lost, gain = int((change > 0).sum()), int((change < 0).sum()), float(change.mean())
    p_value = mcnemar(gained, lost)
    evidence |= {
        "champion_accuracy": float(champion.right.mean()),
        "gained": gained,
        "lost": lost,
        "p_value": p_value,
    }
    if gain <= 0 or (gain < gates["min_gain"] and p_value > gates["max_p_value"]):
        reasons.append(
            f"it is not clearly better: {gained} images gained, {lost} lost, p = {p_value:.2g}"
        )
    for label in np.unique(truth):
        own = change[truth == label]
        if -own.sum() > 1 and -own.mean() > gates["max_class_drop"]:
            reasons.append(f"class {label} loses {-own.mean():.1%} of its recall")
    if gates["same_classes"] and (differing := set(challenger.labels) ^ set(champion.labels)):
        reasons.append(f"the classes differ from the champion's in {', '.join(sorted(differing))}")
    return reasons, evidence
