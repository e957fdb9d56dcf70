"""The forecast of one aftershock sequence in its circle, which needs no grid."""

from functools import cached_property

import numpy as np

from app.models.branching.areas import shares_within
from app.models.branching.forecast import Doubt, Forecast
from app.models.branching.sampling import sample_for
from app.models.branching.sources import Sources
from app.models.counts import CountDistribution
from app.models.protocols import Parameters
from app.models.sequence import Sequence
from app.seismicity.arrays import Floats


class CircleForecast:
    """A `SequenceForecast` from the sources of equally likely members, which share their epicentres."""

    def __init__(
        self, members: list[Sources], sequence: Sequence, doubt: Doubt, described: Parameters
    ) -> None:
        self._members, self._sequence, self._doubt, self._described = members, sequence, doubt, described
        self._latest: tuple[tuple[float, float], list[tuple[Forecast, Floats]]] | None = None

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
        """Each member's, from all its sources, as a map needs."""
        return [self._forecast(each, lead_days, days) for each in self._members]

    def usual_per_day(self, min_magnitude: float) -> float | None:
        """The background with the aftershocks that it has within a year."""
        rates = []
        for sources, shares in self._samples:
            offspring, per_day = sources.offspring, sources.due(np.array([0.0, 1.0]), 0).counts[-1, 0]
            later = offspring.cluster_size(365.0, sources.setting) - 1
            rates.append(
                per_day * shares[:, -1] @ [1, later] * offspring.magnitudes.fraction_above(min_magnitude)
            )
        return float(np.mean(rates))

    def parameters(self) -> Parameters:
        """The few numbers that describe this sequence."""
        return self._described

    @cached_property
    def _samples(self) -> list[tuple[Sources, Floats]]:
        """Of each member, the sources that matter to the circle, and their shares in it."""
        circle, first = self._sequence.circle, self._members[0]
        by_scale = shares_within(circle, first.latitude, first.longitude)
        return [sample_for(each, each.in_circle(circle, by_scale)) for each in self._members]

    def _forecasts(self, lead_days: float, days: float) -> list[tuple[Forecast, Floats]]:
        """The last period's are kept, since an advisory asks about several magnitudes in each."""
        if (latest := self._latest) is None or latest[0] != (lead_days, days):
            made = [(self._forecast(each, lead_days, days), shares) for each, shares in self._samples]
            self._latest = latest = (lead_days, days), made
        return latest[1]

    def _forecast(self, sources: Sources, lead_days: float, days: float) -> Forecast:
        unseen_days = self._sequence.at_days + lead_days - sources.seen_days
        return Forecast(sources, unseen_days, days, sources.offspring.magnitudes.edge, self._doubt)
