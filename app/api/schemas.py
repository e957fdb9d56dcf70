"""The JSON that the map writers produce, described for OpenAPI."""

from dataclasses import dataclass
from typing import Any

from app.operations.forecasting.answers import Header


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
