"""All that a model says of some glyphs, and how their script is decided."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

# Natural-log odds. Writing is Persian unless it clearly is not, and a row hardly changes script.
_LATIN_PRIOR, _ONE_SCRIPT = -2.0, 9.0


@dataclass(frozen=True)
class Scores:
    """`own` and `latin` are the probabilities (n, labels) if a glyph is in that script. What a row
    lacks of 1 stands for its being no character. An answer is sure from its threshold on.

    Only a network knows Latin digits, and gives the probability of a `dash` or a `fence`.
    """

    own: np.ndarray
    thresholds: np.ndarray
    latin: np.ndarray
    latin_threshold: float
    latin_odds: np.ndarray
    dash: np.ndarray
    fence: np.ndarray

    @classmethod
    def of_one_script(cls, own: np.ndarray, thresholds: np.ndarray) -> "Scores":
        none = np.zeros(len(own))
        return cls(own, thresholds, own, 0.0, none - np.inf, none, none)

    def part(self, glyphs: slice) -> "Scores":
        parts: dict[str, Any] = {
            name: own[glyphs] for name, own in vars(self).items() if isinstance(own, np.ndarray)
        }
        return replace(self, **parts)

    def latin_shares(self, row: np.ndarray | None = None) -> np.ndarray:
        """The probability that each is Latin. `row` marks those that were written together, each
        of which speaks for the script of all. Without it, each stands alone."""
        others = np.zeros(len(self.own))
        if row is not None:
            votes = np.where(row, self.latin_odds.clip(-_ONE_SCRIPT), 0) * self.own.sum(axis=1)
            others = votes.sum() - votes
        odds = self.latin_odds + np.clip(others + _LATIN_PRIOR, -_ONE_SCRIPT, _ONE_SCRIPT)
        return (1 + np.tanh(odds)) / 2

    def in_script(self, row: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
        """The probabilities and the thresholds. Doubt about the script lowers a confidence only
        where the two would give different answers. A lone glyph never gets a lower threshold for
        looking Latin, as it may be an odd Persian one."""
        shares, thresholds = self.latin_shares(row), self.thresholds
        is_alone = row is None or row.sum() < 2
        latin = np.maximum(self.latin_threshold, thresholds * is_alone)
        return (
            self.own + shares[:, None] * (self.latin - self.own),
            thresholds + shares * (latin - thresholds),
        )
