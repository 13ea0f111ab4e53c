"""How far the champion agrees with a source's labels."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from dastkhat.core.parallel import map_chunks
from dastkhat.core.text import listed
from dastkhat.datasets.sources import Sample
from dastkhat.models.model import Model

# Enough for a few dozen of each letter, and read in a second or two.
_MOST_IMAGES = 2000
# Fewer confident disagreements than this say nothing about a class or a source.
LEAST_DISPUTES = 3
# A champion reads about four fifths of an unknown writing style, and a tenth of wrong labels.
_AGREEMENT = 2 / 3
# A style may write this many characters in a way of its own.
_MOST_NEW_SHAPES = 2
# A new shape is taken for one other character; the pictures of a mixed folder, for many.
_SCATTERED = 1 / 3


class CheckedSample(NamedTuple):
    sample: Sample
    text: str
    sure: bool

    @property
    def agrees(self) -> bool:
        return self.text == self.sample.kind.text or self.text == self.sample.kind.label


@dataclass(frozen=True)
class Agreement:
    """The champion's answers, for the classes that it knows."""

    answers: list[CheckedSample]

    @classmethod
    def measure(cls, champion: Model | None, samples: Sequence[Sample]) -> Self:
        known = [item for item in samples if champion and item.kind.label in champion.labels]
        if champion is None or not known:
            return cls([])
        order = np.random.default_rng(0).permutation(len(known))[:_MOST_IMAGES]
        asked = [known[index] for index in sorted(order)]
        features = map_chunks(champion.extract, [sample.glyph for sample in asked], 256)
        codes, _, sure = champion.classify(features)
        texts = [champion.texts[code] for code in codes]
        return cls(list(map(CheckedSample, asked, texts, sure.tolist())))

    @property
    def share(self) -> float:
        return sum(answer.agrees for answer in self.answers) / max(1, len(self.answers))

    @property
    def agrees(self) -> bool:
        return self.share >= _AGREEMENT

    def wrong_labels(self) -> str | None:
        """Most confident answers differ from the labels, and in more ways than a style's own
        shapes would explain."""
        sure = [answer for answer in self.answers if answer.sure]
        disputed = _disputed(sure)
        swaps = Counter((answer.sample.kind, answer.text) for answer in disputed)
        shapes = min(_MOST_NEW_SHAPES, len({answer.sample.kind for answer in self.answers}))
        unexplained = len(disputed) - sum(count for _, count in swaps.most_common(shapes))
        is_scattered = unexplained >= max(LEAST_DISPUTES, _SCATTERED * len(disputed))
        if 2 * len(disputed) <= len(sure) or not (is_scattered or len(self.warnings()) > shapes):
            return None
        return (
            f"the champion disagrees with the labels of {len(disputed):,} of the {len(sure):,} "
            f"images that it is sure of: {_examples(disputed)}. The labels look wrong. If they "
            "should come from elsewhere, pass `--label-from name`, `--label-from folder` or "
            "`--labels`."
        )

    def warnings(self) -> list[str]:
        """A line for each class of which most confident answers differ from the label."""
        sure = defaultdict(list)
        for answer in self.answers:
            if answer.sure:
                sure[answer.sample.kind.shown].append(answer)
        return [
            f"the champion disagrees with {len(disputed):,} of the {len(answers):,} images of "
            f"{text} that it is sure of: {_examples(disputed)}. That is fine if it is a shape to "
            "be taught; if not, check that class's labels."
            for text, answers in sorted(sure.items())
            if len(disputed := _disputed(answers)) >= min(LEAST_DISPUTES, self._size(answers[0]))
            and 2 * len(disputed) > len(answers)
        ]

    def summary(self) -> str:
        disputed = _disputed([answer for answer in self.answers if answer.sure])
        line = f"the champion reads {self.share:.1%} of {len(self.answers):,} as labelled"
        if disputed:
            line += f", and is sure of another answer for {len(disputed):,}: {_examples(disputed)}"
        return line

    def _size(self, member: CheckedSample) -> int:
        return sum(answer.sample.kind == member.sample.kind for answer in self.answers)


def _disputed(answers: Sequence[CheckedSample]) -> list[CheckedSample]:
    return [answer for answer in answers if not answer.agrees]


def _examples(answers: Sequence[CheckedSample]) -> str:
    return listed(f"{answer.sample.source} as {answer.text}" for answer in answers)
