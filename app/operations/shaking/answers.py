"""What the routes and commands return about shaking."""

from dataclasses import dataclass

from app.operations.answers import Answer
from app.operations.forecasting.answers import Header


@dataclass(frozen=True)
class ShakingLevel(Answer):
    intensity: int
    """Modified Mercalli. 4 is felt by many and 6 does slight damage; 6 means 5.5 or more."""
    expected_count: float
    """Of earthquakes that reach this intensity or more at the place."""
    probability: float
    """Of at least one."""
    baseline_probability: float | None
    """The usual value: the same chance by the `smoothed` model."""


@dataclass(frozen=True)
class ShakingHeader(Header):
    """`min_magnitude` is the smallest that is summed, which may lie below the region's threshold."""

    days: float
    equation: str
    """The source of the intensity equation."""
    sequences: tuple[str, ...]
    """The earthquakes whose advisories the figures come from, where the region's model falls short."""
    limits: tuple[str, ...]
    """What the figures leave out."""


@dataclass(frozen=True)
class Shaking(ShakingHeader):
    latitude: float
    longitude: float
    levels: tuple[ShakingLevel, ...]
    """For intensities 4 to 8."""
    summary: str
