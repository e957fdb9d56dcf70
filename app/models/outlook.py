"""A timing model's answer at one moment."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

from app.models.waiting import Waiting


@dataclass(frozen=True)
class Chance:
    probability: float
    """Of at least one event."""
    expected_count: float
    count_range: tuple[int, int] | None = None
    """The central 95% of the number of events, where the model knows it."""

    def __post_init__(self) -> None:
        if not (0 <= self.probability <= 1 and 0 <= self.expected_count < math.inf):
            raise ArithmeticError(f"A model gave an impossible answer: {self}")

    @classmethod
    def poisson(cls, expected_count: float) -> "Chance":
        """For events that come independently of each other."""
        return cls(-math.expm1(-expected_count), expected_count)


@dataclass(frozen=True)
class ZoneChance:
    """The chances in one zone, one magnitude class, or one class within one zone."""

    zone: str | None
    magnitude_class: str | None
    probability: float
    """Of at least one such event."""
    next_event_probability: float
    """That the region's next event comes in time and is such an event."""
    expected_count: float


@dataclass(frozen=True)
class State:
    """A hidden state, and the probability of being in it."""

    mean_days: float
    probability: float
    zone: str | None = None


class Outlook(ABC):
    """The chances of the model's target events anywhere in the region, for any horizon in days."""

    @abstractmethod
    def probability(self, days: float) -> float:
        """The chance of at least one event."""

    @abstractmethod
    def expected_count(self, days: float) -> float:
        """The mean number of events."""

    @abstractmethod
    def waiting(self) -> Waiting:
        """The distribution of the time to the next event."""

    def count_range(self, days: float) -> tuple[int, int] | None:
        """The central 95% of the number of events, where the model knows it."""
        return None

    def zones(self, days: float) -> tuple[ZoneChance, ...]:
        """The chances in each zone and magnitude class, where the model has them."""
        return ()

    def magnitude_classes(self, days: float) -> tuple[ZoneChance, ...]:
        """Each magnitude class over the whole region."""
        return ()

    def states(self) -> tuple[State, ...]:
        """The hidden states, where the model has them."""
        return ()
