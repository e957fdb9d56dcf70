"""The JSON that the map writers produce, described for OpenAPI."""

from dataclasses import dataclass
from typing import Any

from app.operations.forecasting.answers import Header
from app.operations.shaking.answers import ShakingHeader


@dataclass(frozen=True)
class RateMap(Header):
    """`min_magnitude` is the lower edge of the first bin."""

    days: float
    details: dict[str, Any]
    total: float
    cell_degrees: float
    magnitude_edges: list[float]
    magnitude_rates: list[float]
    """Expected counts per magnitude bin, summed over cells."""
    longitude: list[float]
    latitude: list[float]
    """Of each cell's south-west corner."""
    rates: list[float]
    """Expected counts per cell, summed over magnitudes."""


@dataclass(frozen=True)
class ShakingMap(ShakingHeader):
    intensity: int
    cell_degrees: float
    highest: float
    """The largest of `probabilities`."""
    longitude: list[float]
    latitude: list[float]
    """Of each cell's south-west corner."""
    probabilities: list[float]
    """Of `intensity` or more, in the middle of each cell."""
