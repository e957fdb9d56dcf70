"""The forecast of one aftershock sequence in its circle, which needs no grid."""

from functools import lru_cache

import numpy as np

from app.models.branching.forecast import Doubt, Forecast
from app.models.branching.sources import Sources
from app.models.counts import CountDistribution
from app.models.protocols import Parameters
from app.models.sequence import Sequence
from app.seismicity.arrays import Floats


class CircleForecast:
    """A `SequenceForecast` from the sources of equally likely members."""

    def __init__(
        self, members: list[Sources], sequence: Sequence, doubt: Doubt, described: Parameters
    ) -> None:
        self._members, self._sequence, self._doubt, self._described = members, sequence, doubt, described
        self._shares = [sources.in_circle(sequence.circle) for sources in members]
        self._forecasts = lru_cache(4)(self._forecast)

    def counts(self, lead_days: float, days: float, min_magnitude: float) -> CountDistribution:
        """The number of events in the circle: the mixture of the members' distributions."""
        size_km2 = self._sequence.circle.area_km2
        return CountDistribution.mixture(
            [
                each.counts_within(shares, size_km2, min_magnitude)
                for each, shares in self._forecasts(lead_days, days)
            ]
        )

    def expected_count(self, lead_days: float, days: float, min_magnitude: float) -> float:
        """The mean of `counts`."""
        forecasts = self._forecasts(lead_days, days)
        return float(np.mean([each.expected_count(shares, min_magnitude) for each, shares in forecasts]))

    def forecasts(self, lead_days: float, days: float) -> list[Forecast]:
        """Each member's."""
        return [each for each, _ in self._forecasts(lead_days, days)]

    def usual_per_day(self, min_magnitude: float) -> float | None:
        """The background with the aftershocks that it has within a year."""
        rates = []
        for sources, shares in zip(self._members, self._shares, strict=True):
            offspring, per_day = sources.offspring, sources.due(np.array([0.0, 1.0]), 0).counts[-1, 0]
            later = offspring.cluster_sizes(np.array([365.0]))[0, -1] - 1
            rates.append(
                per_day * shares[:, -1] @ [1, later] * offspring.magnitudes.fraction_above(min_magnitude)
            )
        return float(np.mean(rates))

    def parameters(self) -> Parameters:
        """The few numbers that describe this sequence."""
        return self._described

    def _forecast(self, lead_days: float, days: float) -> list[tuple[Forecast, Floats]]:
        start_days = self._sequence.at_days + lead_days
        return [
            (
                Forecast(
                    each, start_days - each.seen_days, days, each.offspring.magnitudes.edge, self._doubt
                ),
                shares,
            )
            for each, shares in zip(self._members, self._shares, strict=True)
        ]
