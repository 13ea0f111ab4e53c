"""Two models on the same images or fields: where each is right, sure, or wrong and `ok`."""

from typing import Any, NamedTuple, Self

import numpy as np

from dastkhat.numerics.binomial import mcnemar


class Outcomes(NamedTuple):
    """For each item, whether a model read it right, and whether it let it pass untouched."""

    right: np.ndarray
    sure: np.ndarray

    def where(self, mask: np.ndarray) -> "Outcomes":
        return Outcomes(self.right[mask], self.sure[mask])

    @property
    def is_wrong_ok(self) -> np.ndarray:
        return self.sure & ~self.right

    @property
    def wrong_share(self) -> float:
        """Among what passes."""
        return int(self.is_wrong_ok.sum()) / max(1, int(self.sure.sum()))

    def figures(self, prefix: str = "") -> dict[str, Any]:
        return {
            f"{prefix}accuracy": float(self.right.mean()),
            f"{prefix}untouched": int(self.sure.sum()),
            f"{prefix}wrong_untouched": int(self.is_wrong_ok.sum()),
        }


class Comparison(NamedTuple):
    """On how many of a source's images the challenger did better by one measure, and worse."""

    source: str
    images: int
    gained: int
    lost: int

    @classmethod
    def of(cls, source: str, challenger: np.ndarray, champion: np.ndarray) -> Self:
        """Each marks the images on which that model did well."""
        counts = (challenger > champion).sum(), (challenger < champion).sum()
        return cls(source, len(challenger), *map(int, counts))

    @property
    def disputed(self) -> int:
        return self.gained + self.lost

    @property
    def gain(self) -> float:
        return (self.gained - self.lost) / max(1, self.images)

    def is_significant(self, level: float) -> bool:
        return mcnemar(max(self.gained, self.lost), min(self.gained, self.lost)) <= level

    def loses(self, allowed: float, level: float) -> bool:
        return -self.gain > allowed and mcnemar(self.lost, self.gained) <= level


class Contest(NamedTuple):
    """`unit` says what the source holds."""

    source: str
    challenger: Outcomes
    champion: Outcomes
    unit: str = "images"

    def where(self, mask: np.ndarray, source: str | None = None) -> "Contest":
        pair = self.challenger.where(mask), self.champion.where(mask)
        return Contest(source or self.source, *pair, self.unit)

    @property
    def accuracy(self) -> Comparison:
        return Comparison.of(self.source, self.challenger.right, self.champion.right)

    @property
    def safety(self) -> Comparison:
        """A gain is a wrong `ok` that the challenger does not give."""
        return Comparison.of(self.source, ~self.challenger.is_wrong_ok, ~self.champion.is_wrong_ok)

    @property
    def passing(self) -> Comparison:
        return Comparison.of(self.source, self.challenger.sure, self.champion.sure)

    @property
    def passing_right(self) -> Comparison:
        new, old = self.challenger, self.champion
        return Comparison.of(self.source, new.sure & new.right, old.sure & old.right)

    def in_words(self) -> str:
        new, old = self.challenger, self.champion
        return (
            f"{1 - new.sure.mean():.1%} unsure and {new.is_wrong_ok.sum():,} wrong and `ok`, "
            f"against the champion's {1 - old.sure.mean():.1%} and {old.is_wrong_ok.sum():,}"
        )
