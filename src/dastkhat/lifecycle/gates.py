"""Whether a challenger is better than the champion, judged source by source on the same images."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from dastkhat.core.layout import is_representative
from dastkhat.evaluation.metrics import wilson_interval
from dastkhat.lifecycle.contest import Comparison, Contest, Outcomes
from dastkhat.lifecycle.gains import COST_OF_WRONG_OK, LEVEL, Gain, best_gain, tests_that_count

ALL_SOURCES = "all sources"
# The defaults of `max_source_drop`, `max_wrong_ok_rise` and `max_unsure_rise`: room for the little
# that a large source gives up where a new style's shapes conflict with its own.
_SOURCE_DROP, _WRONG_OK_RISE, _UNSURE_RISE = 0.002, 0.001, 0.15
# Only this share of that last room is there unless the gain is on something else.
_WITH_NO_GAIN_ELSEWHERE = 1 / 3
# However many wrong answers that saves, it earns no more than this share of what passes today.
_MOST_LOST = 0.5
# A model that was taught a source and still misreads most of it was taught wrong labels.
_LEARNABLE = 0.5
# A skill beside handwriting must change by this much, which is more than the luck of a run.
_SKILL_CHANGE = 0.08

Members = dict[str, np.ndarray]


class Scored(NamedTuple):
    """A model's classes, and for each image whether it was right and `sure`. `suspect` marks the
    images that it may have been trained on, where it has no record."""

    labels: list[str]
    outcomes: Outcomes
    suspect: np.ndarray | None = None


def judge(
    challenger: Scored,
    champion: Scored | None,
    truth: np.ndarray,
    gates: dict[str, Any],
    sources: np.ndarray | None = None,
    skills: Sequence[Contest] = (),
    forms: Contest | None = None,
) -> tuple[list[str], dict[str, Any]]:
    """The reasons to refuse the challenger, if any, and the evidence. `truth` and `sources` give
    each image's label and the name of its source. `skills` are the two on what is no such image,
    and `forms` the two on the fields of held-out forms."""
    sources = np.full(len(truth), ALL_SOURCES) if sources is None else sources
    members = {name: sources == name for name in np.unique(sources).tolist()}
    # Reviewed crops can show a gain. Their labels are too noisy to show a loss or an accuracy.
    trusted = {name: own for name, own in members.items() if is_representative(name)}
    typical, new = np.isin(sources, list(trusted)), challenger.outcomes
    by_source = {
        name: {"images": int(own.sum()), **new.where(own).figures()}
        for name, own in members.items()
    }
    evidence = {"holdout_size": int(typical.sum()), **new.where(typical).figures()}
    reasons = list(_floor_reasons(new, evidence["accuracy"], trusted, gates["min_accuracy"]))
    if forms:
        evidence["forms"] = {"fields": forms.accuracy.images, **forms.challenger.figures()}
    if champion is None:
        return reasons, {**evidence, "sources": by_source}

    whole = Contest(ALL_SOURCES, new, champion.outcomes)
    fair = np.ones(len(truth), bool) if champion.suspect is None else ~champion.suspect
    of_forms = [forms] if forms else []
    gain = _gain([*_looks(whole, members, typical, fair), *of_forms], skills, gates)
    judged = {name: own & fair for name, own in trusted.items() if (own & fair).any()}
    contests = [*(whole.where(own, name) for name, own in judged.items()), *of_forms]
    reasons += [f"it is not clearly better: {gain.words}"] * (not gain.is_clear)
    reasons += _loss_reasons(contests, gain, gates)
    reasons += _class_reasons(whole, truth, judged, gates["max_class_drop"])
    reasons += _skill_reasons(skills, gates)
    if gates["same_classes"] and (differing := set(challenger.labels) ^ set(champion.labels)):
        reasons.append(f"the classes differ from the champion's in {', '.join(sorted(differing))}")

    for name, own in members.items():
        by_source[name] |= _against(whole.where(own))
    evidence |= _against(whole.where(typical)) | {"sources": by_source}
    evidence |= {"p_value": gain.p_value, "best_gain": gain.words}
    evidence["warnings"] = [
        f"more is `unsure` on {own.source}: {own.in_words()}"
        for own in contests
        if own.passing.loses(_UNSURE_RISE * _WITH_NO_GAIN_ELSEWHERE, LEVEL) and not reasons
    ]
    if skills:
        evidence["skills"] = {
            own.source: own.challenger.figures() | own.champion.figures("champion_")
            for own in skills
        }
    if forms:
        evidence["forms"] |= _against(forms)
    return reasons, evidence


def _against(contest: Contest) -> dict[str, Any]:
    _, _, gained, lost = contest.accuracy
    return {**contest.champion.figures("champion_"), "gained": gained, "lost": lost}


def _floor_reasons(new: Outcomes, accuracy: float, members: Members, floor: float) -> Iterator[str]:
    if accuracy < floor:
        yield f"its accuracy of {accuracy:.2%} is under the floor of {floor:.2%}"
    for name, own in members.items():
        right = new.right[own]
        if wilson_interval(int(right.sum()), len(right))[1] < min(floor, _LEARNABLE):
            yield (
                f"it reads only {right.mean():.1%} of {name}, whose labels look wrong: correct "
                "them, or take it out with `dastkhat data remove`"
            )


def _looks(
    whole: Contest, members: Members, typical: np.ndarray, fair: np.ndarray
) -> list[Contest]:
    """Each source, and all together, as many tiny ones may each gain a little.

    Images that the champion may have trained on can only flatter it, so they may show a gain
    though never a loss. In case it did train on them, the `fair` ones are also looked at alone.
    """
    groups, looks = [*members.items(), (ALL_SOURCES, typical)], dict[bytes, Contest]()
    for name, own in (*groups, *((name, own & fair) for name, own in groups)):
        if own.any():
            looks.setdefault(own.tobytes(), whole.where(own, name))
    return list(looks.values())


def _gain(looks: list[Contest], skills: Sequence[Contest], gates: dict[str, Any]) -> Gain:
    best, has_several = best_gain(looks, gates), len({look.source for look in looks}) > 1
    if not best.is_clear and (better := _gained(skills)):
        words = "; ".join(f"{s.gained} images gained, {s.lost} lost, on {s.source}" for s in better)
        return best._replace(found=better[0], words=words, is_clear=True)
    where = f" on {best.found.source}" * has_several
    return best._replace(words=f"{best.words}, p = {best.p_value:.2g}{where}")


def _gained(skills: Sequence[Contest]) -> list[Comparison]:
    best = [max(own.passing_right, own.safety, key=lambda found: found.gain) for own in skills]
    return [own for own in best if own.gain >= _SKILL_CHANGE and own.is_significant(LEVEL)]


def _skill_reasons(skills: Sequence[Contest], gates: dict[str, Any]) -> Iterator[str]:
    """A skill has the room for `unsure` answers that a source has where the gain is on another."""
    allowed = max(_SKILL_CHANGE, gates.get("max_unsure_rise", _UNSURE_RISE))
    for skill in skills:
        if skill.safety.loses(_SKILL_CHANGE, LEVEL):
            yield _more_wrong_ok(skill)
        elif skill.passing_right.loses(allowed, LEVEL):
            yield _more_unsure(skill)


def _loss_reasons(contests: list[Contest], gain: Gain, gates: dict[str, Any]) -> Iterator[str]:
    def level(measure: str) -> float:
        return LEVEL / tests_that_count([getattr(own, measure) for own in contests], LEVEL)

    of_accuracy, of_safety, of_passing = map(level, ("accuracy", "safety", "passing"))
    for contest in contests:
        name, accuracy, safety = contest.source, contest.accuracy, contest.safety
        if accuracy.loses(gates.get("max_source_drop", _SOURCE_DROP), of_accuracy):
            yield (
                f"{name} loses {-accuracy.gain:.2%} of its accuracy: {accuracy.gained} "
                f"{contest.unit} gained, {accuracy.lost} lost"
            )
        # A model that passes ten times as much may make more errors, and still be the safer one.
        is_riskier = contest.challenger.wrong_share > contest.champion.wrong_share
        if is_riskier and safety.loses(gates.get("max_wrong_ok_rise", _WRONG_OK_RISE), of_safety):
            yield _more_wrong_ok(contest)
        allowed = gates.get("max_unsure_rise", _UNSURE_RISE)
        if not gain.is_clear or gain.found.source == name:
            allowed *= _WITH_NO_GAIN_ELSEWHERE
        earned = min(COST_OF_WRONG_OK * safety.gain, _MOST_LOST * contest.champion.sure.mean())
        if contest.passing.loses(max(allowed, earned), of_passing):
            yield _more_unsure(contest)


def _more_wrong_ok(contest: Contest) -> str:
    return f"it gives clearly more wrong `ok` answers on {contest.source}: {contest.in_words()}"


def _more_unsure(contest: Contest) -> str:
    return f"it leaves clearly more `unsure` on {contest.source}: {contest.in_words()}"


def _class_reasons(
    whole: Contest, truth: np.ndarray, members: Members, allowed: float
) -> Iterator[str]:
    for name, own in members.items():
        for label in np.unique(truth[own]):
            one_class = whole.where(own & (truth == label)).accuracy
            if one_class.loses(allowed, LEVEL):
                where = f" on {name}" * (name != ALL_SOURCES)
                yield f"class {label} loses {-one_class.gain:.1%} of its recall{where}"
