"""The rate of aftershocks of magnitude M or more, t days after a mainshock Mm: 10^(a + Mm − M) (t + c)^−p.

Only the productivity a is fitted, on a grid, under its regime's prior (Page et al., 2016). There is no
background, no secondary triggering and no largest magnitude.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import pdtr, softmax

from app.models.counts import HIGHEST_LEVEL, CountDistribution
from app.models.protocols import Parameters
from app.models.reasenberg_jones.regimes import (
    DEFAULT_REGIME,
    REGIMES,
    WORLD_MAGNITUDE,
    WORLD_NETWORK,
    Network,
    Regime,
    california_regime,
    network_at,
)
from app.models.sequence import Sequence
from app.seismicity.aftershock_zone import after, within
from app.seismicity.arrays import Floats
from app.seismicity.catalog import reaches
from app.seismicity.magnitudes import BIN_WIDTH

PRIOR_DAYS = 3 / 24
"""For this long after the mainshock, the USGS issues the prior alone."""

_A_VALUES = np.linspace(-4.5, -0.5, 401)
_EXACT_COUNTS = 200


@dataclass(frozen=True, eq=False)
class ReasenbergJones:
    """A `SequenceForecast`. `weights` is the posterior on the grid of a."""

    regime_name: str
    network: Network
    mainshock_magnitude: float
    age_days: float
    weights: Floats

    @property
    def regime(self) -> Regime:
        """The generic parameters."""
        return REGIMES[self.regime_name]

    def counts(self, lead_days: float, days: float, min_magnitude: float) -> CountDistribution:
        """A mixture of Poisson laws over a."""
        return _poisson_mixture(self._means(lead_days, days, min_magnitude), self.weights)

    def expected_count(self, lead_days: float, days: float, min_magnitude: float) -> float:
        """The mean of `counts`."""
        return float(self.weights @ self._means(lead_days, days, min_magnitude))

    def usual_per_day(self, min_magnitude: float) -> None:
        """The model has no background."""

    def parameters(self) -> Parameters:
        """Under the names that the USGS gives them. `a` is the most probable value."""
        mean = self.weights @ _A_VALUES
        return {
            "a": round(float(_A_VALUES[self.weights.argmax()]), 2),
            "b": 1.0,
            "p": self.regime.p,
            "c": self.regime.c_days,
            "aSigma": round(math.sqrt(self.weights @ (_A_VALUES - mean) ** 2), 4),
            "pSigma": 0.0,
            "Mcat": self.network.magnitude,
            "F": self.network.f,
            "G": self.network.g,
            "H": self.network.h,
            "regime": self.regime_name,
        }

    def _means(self, lead_days: float, days: float, min_magnitude: float) -> Floats:
        """The expected count for each a. The USGS puts 5.0 for M where the bins from 4.95 are counted."""
        start, q = self.age_days + lead_days + self.regime.c_days, 1 - self.regime.p
        omori = ((start + days) ** q - start**q) / q
        return np.asarray(
            omori * 10 ** (_A_VALUES + self.mainshock_magnitude - min_magnitude - BIN_WIDTH / 2)
        )


def forecast_sequence(
    sequence: Sequence, regime: str = DEFAULT_REGIME, prior_days: float = PRIOR_DAYS
) -> ReasenbergJones:
    """Update the prior on a from the aftershocks so far. `regime` holds outside California's polygons.

    The provisional stretch, and any that is not covered, counts only if its events raise the forecast.
    """
    shock = sequence.mainshock
    place, magnitude = (float(shock.latitude[0]), float(shock.longitude[0])), float(shock.magnitude[0])
    name = california_regime(*place) or regime
    network = network_at(*place) if sequence.min_magnitude < WORLD_MAGNITUDE else WORLD_NETWORK
    network = replace(network, magnitude=max(network.magnitude, sequence.min_magnitude))
    origin, generic = float(shock.time_days[0]), REGIMES[name]
    log_prior = -0.5 * ((_A_VALUES - generic.a) / generic.a_sigma(magnitude)) ** 2
    age_days = sequence.at_days - origin
    if age_days <= 0 or age_days < prior_days - 1e-9:
        return ReasenbergJones(name, network, magnitude, age_days, softmax(log_prior))

    aftershocks = within(after(sequence.catalog, origin), sequence.circle)
    complete = reaches(
        aftershocks.magnitude - network.completeness(magnitude, aftershocks.time_days - origin), 0
    )
    times = aftershocks.time_days[complete]

    def posterior(intervals: list[tuple[float, float]]) -> Floats:
        """log L = N a ln 10 − ∫ 10^(a + Mm − Mc(t)) (t + c)^−p dt."""
        count = sum(int(((start <= times) & (times <= end)).sum()) for start, end in intervals)
        exposure = sum(_exposure(generic, network, magnitude, a - origin, b - origin) for a, b in intervals)
        return np.asarray(softmax(log_prior + count * _A_VALUES * math.log(10) - exposure * 10**_A_VALUES))

    settled = sequence.coverage.intervals(network.magnitude, origin, sequence.at_days)
    through = settled[-1][1] if settled else origin
    cut = through - sequence.provisional_days
    candidates = (
        [(start, min(end, cut)) for start, end in settled if start < cut],
        settled,
        [(origin, max([through, *times[-1:]]))],
    )
    weights = max(map(posterior, candidates), key=lambda each: float(each @ 10**_A_VALUES))
    return ReasenbergJones(name, network, magnitude, age_days, weights)


def _exposure(
    regime: Regime, network: Network, magnitude: float, start_days: float, end_days: float
) -> float:
    """∫ 10^(Mm − Mc(t)) (t + c)^−p dt, by the trapezoid rule in log t."""
    t = np.geomspace(max(start_days, 1e-7), max(end_days, 1e-7), 1000)
    rate = 10 ** (magnitude - network.completeness(magnitude, t)) * (t + regime.c_days) ** -regime.p
    return float(np.trapezoid(rate * t, np.log(t)))


def _poisson_mixture(means: Floats, weights: Floats) -> CountDistribution:
    """`means` rise. Exact up to 200 events, and beyond them interpolated, more finely for a narrow law."""
    mean, probability = float(weights @ means), min(float(weights @ -np.expm1(-means)), 1.0)
    high = means[weights.cumsum().searchsorted((1 + HIGHEST_LEVEL) / 2)]
    counts = np.arange(int(high + 4 * high**0.5) + 6)
    ratio = 1 + float(np.clip(np.cov(np.log(means), aweights=weights, ddof=0) ** 0.5 / 20, 0.005, 0.03))
    steps = np.arange(max(math.log(len(counts) / _EXACT_COUNTS, ratio), 0) + 1)
    knots = np.append(counts[:_EXACT_COUNTS], np.round(_EXACT_COUNTS * ratio**steps))
    n, each = np.broadcast_arrays(knots[:, None], means[weights > 1e-12])
    at_most, unsure = (n > each).astype(np.float64), np.abs(n - each) < 7 * np.sqrt(each) + 7
    at_most[unsure] = pdtr(n[unsure], each[unsure])
    return CountDistribution(np.interp(counts, knots, at_most @ weights[weights > 1e-12]), mean, probability)
