"""What a seismic network records: from which magnitude, and how much it misses after a large shock.

An event is hidden if a larger one came within a blind time before it (Hainzl, 2016). With a gamma-distributed
blind time that holds ν events on average, one that is exceeded by the share u of all events is recorded with
the chance 1 / (1 + ν u)². ν falls as a power of the time since each shock (Helmstetter et al., 2006).
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from app.models.branching.magnitudes import BEND, Magnitudes
from app.models.etas.ages import MIDDLES_DAYS
from app.models.etas.kernel import LARGE
from app.seismicity.arrays import Bools, Floats, Ints
from app.seismicity.catalog import Catalog
from app.seismicity.geodesy import distances_km
from app.seismicity.magnitudes import effective_threshold

_WAKE_DAYS = 30.0
_PRIOR, _PRIOR_SPREADS = np.array([1.0, -4.0, 1.0, 0.95]), np.array([0.3, 1.5, 0.2, 0.15])
_B_PRIOR, _B_PRIOR_EVENTS = 1.0, 100


@dataclass(frozen=True)
class Network:
    completeness: float
    """Events are used from this catalogue magnitude up."""
    edge: float
    """The true magnitude that this stands for: 0.05 less in a catalogue rounded to 0.1."""
    b_small: float
    b_value: float
    corner_magnitude: float
    blindness: float
    """ν one day after a shock three units above completeness."""
    blindness_alpha: float
    recovery: float
    depth_km: float
    """Of a typical shallow event, which those yet to happen are taken to have."""

    @property
    def magnitudes(self) -> Magnitudes:
        """The sizes of all events, recorded or not."""
        return Magnitudes(self.edge, self.b_small, self.b_value, self.corner_magnitude)

    def edge_at(self, magnitude: float) -> float:
        """The `edge` of a catalogue that starts at a higher `magnitude`."""
        return self.edge + magnitude - self.completeness

    def share_from(self, magnitude: float) -> float:
        """The share of the complete events that a catalogue holds if it starts at a higher `magnitude`."""
        return float(self.magnitudes.fraction_above(self.edge_at(magnitude)))

    def blindness_by_age(self, events: Catalog, first: int) -> Floats:
        """Shape (events from `first`, octaves): ν at each one's place, from the shocks up to its own time."""
        shock, event = _wakes(events, self.completeness, first)
        ages = (events.time_days[event] - events.time_days[shock])[:, None] + MIDDLES_DAYS
        blindness = np.zeros((len(events) - first, len(MIDDLES_DAYS)))
        np.add.at(blindness, event - first, self.blindness_at(events.magnitude[shock, None], ages))
        return blindness

    def blindness_at(self, magnitude: Floats, age_days: Floats) -> Floats:
        """ν at an age of a shock."""
        size = 10 ** (self.blindness_alpha * (magnitude - self.completeness - 3))
        return np.asarray(self.blindness * size * age_days**-self.recovery)


def fit_network(
    events: Catalog, fitted: Bools, completeness: float, corner_magnitude: float
) -> tuple[Network, dict[str, float]]:
    """From the magnitudes of the `fitted` events given their times, with standard errors."""
    from scipy.optimize import minimize  # slow to import, and only a fit needs it

    edge = effective_threshold(events.magnitude[fitted], completeness)
    excess, depths = events.magnitude[fitted] - edge, events.depth_km[fitted]
    large, shallow = excess[excess > BEND] - BEND, depths[depths <= 70]
    b_value = (len(large) + _B_PRIOR_EVENTS) / (math.log(10) * large.sum() + _B_PRIOR_EVENTS / _B_PRIOR)
    depth_km = float(np.median(shallow)) if len(shallow) else 10.0
    start = Network(completeness, edge, 1.0, float(b_value), corner_magnitude, 0.0, 1.0, 1.0, depth_km)
    shock, event = _wakes(events, completeness, 0)
    ages = events.time_days[event] - events.time_days[shock]
    shock, event, ages = shock[ages > 0], event[ages > 0], ages[ages > 0]

    def network_at(point: Floats) -> Network:
        b_small, log_blindness, alpha, recovery = point.tolist()
        return replace(
            start,
            b_small=b_small,
            blindness=math.exp(log_blindness),
            blindness_alpha=alpha,
            recovery=recovery,
        )

    def loss(point: Floats) -> float:
        each = network_at(point).blindness_at(events.magnitude[shock], ages)
        blindness, b = (
            np.bincount(event, each, len(events))[fitted],
            np.where(excess > BEND, b_value, point[0]),
        )
        larger = 10 ** -(point[0] * np.minimum(excess, BEND) + b_value * np.maximum(excess - BEND, 0))
        density = b * larger * (1 + blindness) / (1 + blindness * larger) ** 2
        return float(0.5 * (((point - _PRIOR) / _PRIOR_SPREADS) ** 2).sum() - np.log(density).sum())

    bounds = list(zip(_PRIOR - 3 * _PRIOR_SPREADS, _PRIOR + 5 * _PRIOR_SPREADS, strict=True))
    best = minimize(loss, _PRIOR, method="L-BFGS-B", bounds=bounds).x
    steps, network = np.diag(0.02 * _PRIOR_SPREADS), network_at(best)
    curvature = [
        [loss(best + a + b) - loss(best + a) - loss(best + b) + loss(best) for a in steps] for b in steps
    ]
    errors = (
        np.sqrt(np.abs(np.diag(np.linalg.pinv(curvature)))) * steps.diagonal() * [1, network.blindness, 1, 1]
    )
    named = dict(zip(("b_small", "blindness", "blindness_alpha", "recovery"), errors.tolist(), strict=True))
    return network, named | {"b_value": float(b_value / math.sqrt(len(large) + _B_PRIOR_EVENTS))}


def _wakes(events: Catalog, completeness: float, first: int) -> tuple[Ints, Ints]:
    """Pairs of rows: a large shock, and itself or an event in its wake from row `first` on."""
    times, pairs = events.time_days, [np.zeros((2, 0), dtype=np.int64)]
    earliest = int(times.searchsorted(times[first] - _WAKE_DAYS)) if first < len(times) else first
    for shock in (earliest + np.flatnonzero(events.magnitude[earliest:] >= completeness + LARGE)).tolist():
        rows = np.arange(max(shock, first), times.searchsorted(times[shock] + _WAKE_DAYS))
        km = distances_km(
            events.latitude[shock], events.longitude[shock], events.latitude[rows], events.longitude[rows]
        )
        rows = rows[km < 100 + 0.03 * 10 ** (events.magnitude[shock] / 2)]
        pairs.append(np.array([np.full(len(rows), shock), rows]))
    shocks, later = np.concatenate(pairs, axis=1)
    return shocks, later
