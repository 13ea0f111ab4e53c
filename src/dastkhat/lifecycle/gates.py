"""Whether a challenger is better than the champion, judged source by source on the same images."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from dastkhat.core.layout import is_representative
from dastkhat.evaluation.metrics import wilson_interval
from dastkhat.numerics.binomial import mcnemar

ALL_SOURCES = "all sources"
# For the tests whose level `max_p_value` does not set.
_CHANCE = 0.05
# The luck of a training run moves many images together, which McNemar's test does not allow for.
# Lost images show how much luck there is, so each adds this much more to the variance of a gain.
# Between models that differ only by seed, less let an unlucky champion be beaten too often.
_LUCK_PER_LOSS = 6
# The default of `max_source_drop`: room for the little that a large source gives up where a new
# style's shapes conflict with its own.
_SOURCE_DROP = 0.002
# A model that was taught a source and still misreads most of it was taught wrong labels.
_LEARNABLE = 0.5
# A skill beside handwriting must change by this much, which is more than the luck of a run.
_SKILL_CHANGE = 0.08


class Scored(NamedTuple):
    """A model's classes, and whether it read each image right. `suspect` marks the images that it
    may have been trained on, where it has no record."""

    labels: list[str]
    right: np.ndarray
    suspect: np.ndarray | None = None


class Comparison(NamedTuple):
    """The two models on the images of one source."""

    source: str
    images: int
    gained: int
    lost: int

    @classmethod
    def of(cls, source: str, change: np.ndarray) -> "Comparison":
        return cls(source, len(change), int((change > 0).sum()), int((change < 0).sum()))

    @property
    def gain(self) -> float:
        return (self.gained - self.lost) / max(1, self.images)

    @property
    def p_of_gain(self) -> float:
        """McNemar's one-sided p, or that of the wider variance if it is greater."""
        variance = max(1, self.gained + self.lost + _LUCK_PER_LOSS * self.lost)
        widened = math.erfc((self.gained - self.lost) / math.sqrt(2 * variance)) / 2
        return max(mcnemar(self.gained, self.lost), widened)

    def is_significant(self, level: float) -> bool:
        return mcnemar(max(self.gained, self.lost), min(self.gained, self.lost)) <= level

    def loses(self, allowed: float, level: float) -> bool:
        return -self.gain > allowed and mcnemar(self.lost, self.gained) <= level


def judge(
    challenger: Scored,
    champion: Scored | None,
    truth: np.ndarray,
    gates: dict[str, Any],
    sources: np.ndarray | None = None,
    skills: Sequence[Comparison] = (),
) -> tuple[list[str], dict[str, Any]]:
    """The reasons to refuse the challenger, if any, and the evidence. `truth` and `sources` give
    each image's label and the name of its source. `skills` are the two on what is no such image."""
    sources = np.full(len(truth), ALL_SOURCES) if sources is None else sources
    members = {name: sources == name for name in np.unique(sources).tolist()}
    # Any source can show a gain or a loss, but only a representative one an accuracy.
    typical = np.isin(sources, list(filter(is_representative, members)))
    accuracy = float(challenger.right[typical].mean())
    by_source: dict[str, dict[str, Any]] = {
        name: {"images": int(own.sum()), "accuracy": float(challenger.right[own].mean())}
        for name, own in members.items()
    }
    evidence: dict[str, Any] = {"holdout_size": int(typical.sum()), "accuracy": accuracy}
    reasons = list(_floor_reasons(challenger, accuracy, members, gates["min_accuracy"]))
    if champion is None:
        return reasons, {**evidence, "sources": by_source}
    change = challenger.right.astype(int) - champion.right
    for name, own in members.items():
        _, _, gained, lost = Comparison.of(name, change[own])
        champion_accuracy = float(champion.right[own].mean())
        by_source[name] |= {"champion_accuracy": champion_accuracy, "gained": gained, "lost": lost}
    fair = np.ones(len(truth), bool) if champion.suspect is None else ~champion.suspect
    best, p_value, is_clear = _best_gain(_looks_for_gain(change, members, fair), gates)
    found = f"{best.gained} images gained, {best.lost} lost, p = {p_value:.2g}"
    found += f" on {best.source}" * (len(members) > 1)
    changed = [s for s in skills if abs(s.gain) >= _SKILL_CHANGE and s.is_significant(_CHANCE)]
    if not is_clear and (better := [skill for skill in changed if skill.gain > 0]):
        found = "; ".join(f"{s.gained} images gained, {s.lost} lost, on {s.source}" for s in better)
    elif not is_clear:
        reasons.append(f"it is not clearly better: {found}")
    reasons += [f"it loses {-s.gain:.0%} on {s.source}" for s in changed if s.gain < 0]
    if skills:
        evidence["skills"] = [skill._asdict() for skill in skills]
    reasons += _loss_reasons(change, truth, {n: own & fair for n, own in members.items()}, gates)
    if gates["same_classes"] and (differing := set(challenger.labels) ^ set(champion.labels)):
        reasons.append(f"the classes differ from the champion's in {', '.join(sorted(differing))}")
    _, _, gained, lost = Comparison.of(ALL_SOURCES, change)
    evidence |= {
        "champion_accuracy": float(champion.right[typical].mean()),
        "gained": gained,
        "lost": lost,
        "p_value": p_value,
        "best_gain": found,
        "sources": by_source,
    }
    return reasons, evidence


def _floor_reasons(
    challenger: Scored, accuracy: float, members: dict[str, np.ndarray], floor: float
) -> Iterator[str]:
    if accuracy < floor:
        yield f"its accuracy of {accuracy:.2%} is under the floor of {floor:.2%}"
    for name, own in members.items():
        right = challenger.right[own]
        if wilson_interval(int(right.sum()), len(right))[1] < min(floor, _LEARNABLE):
            yield (
                f"it reads only {right.mean():.1%} of {name}, whose labels look wrong: correct "
                "them, or take it out with `dastkhat data remove`"
            )


def _looks_for_gain(
    change: np.ndarray, members: dict[str, np.ndarray], fair: np.ndarray
) -> list[Comparison]:
    """Each source, and all together, as many tiny ones may each gain a little.

    Images that the champion may have trained on can only flatter it, so they may show a gain
    though never a loss. In case it did train on them, the `fair` ones are also looked at alone.
    """
    groups = [*members.items(), (ALL_SOURCES, np.ones(len(change), bool))]
    looks: dict[bytes, Comparison] = {}
    for name, own in (*groups, *((name, own & fair) for name, own in groups)):
        # With the same disputed images it is the same test.
        looks.setdefault(own[change != 0].tobytes(), Comparison.of(name, change[own]))
    return list(looks.values())


def _tests_that_count(disputed: list[int], level: float) -> int:
    """Bonferroni's divisor, less the tests with too few disputed images ever to reach the level."""
    return max(1, sum(0.5**count <= level for count in disputed))


def _best_gain(looks: list[Comparison], gates: dict[str, Any]) -> tuple[Comparison, float, bool]:
    """The strongest gain, its p corrected for the number of looks, and whether it is clear."""
    level = max(gates["max_p_value"], _CHANCE)
    tests = _tests_that_count([look.gained + look.lost for look in looks], level)
    found = []
    for look in looks:
        p_value = min(1.0, tests * look.p_of_gain)
        is_large = look.gain >= gates["min_gain"] and p_value <= _CHANCE
        found.append(
            (look, p_value, look.gain > 0 and (p_value <= gates["max_p_value"] or is_large))
        )
    return min(found, key=lambda entry: (not entry[2], entry[1], -entry[0].gain))


def _loss_reasons(
    change: np.ndarray, truth: np.ndarray, members: dict[str, np.ndarray], gates: dict[str, Any]
) -> Iterator[str]:
    looks = [Comparison.of(name, change[own]) for name, own in members.items()]
    tests = _tests_that_count([look.gained + look.lost for look in looks], _CHANCE)
    for look, own in zip(looks, members.values(), strict=True):
        if look.loses(gates.get("max_source_drop", _SOURCE_DROP), _CHANCE / tests):
            yield (
                f"{look.source} loses {-look.gain:.2%} of its accuracy: {look.gained} images "
                f"gained, {look.lost} lost"
            )
        for label in np.unique(truth[own]):
            one_class = Comparison.of(look.source, change[own & (truth == label)])
            if one_class.loses(gates["max_class_drop"], _CHANCE):
                where = f" on {look.source}" * (look.source != ALL_SOURCES)
                yield f"class {label} loses {-one_class.gain:.1%} of its recall{where}"
