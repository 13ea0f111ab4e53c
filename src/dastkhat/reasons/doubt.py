"""One reason to doubt an answer."""

from dataclasses import dataclass, replace
from typing import Any

from dastkhat.reasons.wording import PLACES, WORDING


@dataclass(frozen=True)
class Doubt:
    """`key` is one of `WORDING`, which `details` fill in. `places` run from the outermost in."""

    key: str
    details: tuple[tuple[str, Any], ...] = ()
    places: tuple[tuple[str, Any], ...] = ()

    def __post_init__(self) -> None:
        if self.key not in WORDING:
            raise KeyError(self.key)

    @classmethod
    def of(cls, key: str, **details: Any) -> "Doubt":
        return cls(key, tuple(details.items()))

    @property
    def code(self) -> str:
        return self.key.partition("/")[0]

    def at(self, kind: str, which: int | str) -> "Doubt":
        """The same, about one of the `PLACES`."""
        return replace(self, places=((kind, which), *self.places))

    def __str__(self) -> str:
        places = [PLACES[kind].format(which) for kind, which in self.places]
        return ": ".join([*places, WORDING[self.key].format(**dict(self.details))])


def those_that_hold(conditions: dict[str, Any]) -> list[Doubt]:
    """From the condition for each key."""
    return [Doubt(key) for key, holds in conditions.items() if holds]
