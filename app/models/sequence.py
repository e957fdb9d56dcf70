"""What a forecast of one aftershock sequence is made from, and what it answers."""

from dataclasses import dataclass
from typing import Protocol

from app.models.counts import CountDistribution
from app.models.protocols import Parameters
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage
from app.seismicity.geodesy import Circle

NEIGHBOURHOOD_KM = 130.0
"""Every sequence's surroundings reach this far from its epicentre."""


@dataclass(frozen=True, eq=False)
class Sequence:
    """All that is known round a large earthquake at `at_days`."""

    mainshock: Catalog
    """One row, which is in `catalog` too."""
    circle: Circle
    """The aftershock zone, in which earthquakes are counted."""
    at_days: float
    catalog: Catalog
    """The earthquakes of `surroundings` from `min_magnitude` up, in the years up to `at_days`."""
    surroundings: Circle
    min_magnitude: float
    coverage: Coverage
    """When `catalog` is whole. It ends before `at_days` if the event service is behind."""
    provisional_days: float = 0.0
    """Earthquakes of this last stretch may not be reported yet, so its silence lowers no forecast."""
    neighbourhood_share: float = 1.0
    """The share of the places within `NEIGHBOURHOOD_KM` of the epicentre that the catalogue collects."""


class SequenceForecast(Protocol):
    """Periods start `lead_days` after the forecast time. Magnitudes are lower edges: 4.95 for M5."""

    def counts(self, lead_days: float, days: float, min_magnitude: float) -> CountDistribution:
        """The number of earthquakes in the circle."""

    def expected_count(self, lead_days: float, days: float, min_magnitude: float) -> float:
        """The mean of `counts`, which is far quicker to compute. The period may lie decades ahead."""

    def usual_per_day(self, min_magnitude: float) -> float | None:
        """The rate in the circle without the sequence, where the model knows it."""

    def parameters(self) -> Parameters:
        """A few plain numbers that describe this sequence, such as its productivity."""
