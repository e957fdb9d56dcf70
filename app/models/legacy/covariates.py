"""What had been happening around each source when it struck, and how that bends its kernel."""

import math
from dataclasses import dataclass

import numpy as np

from app.models.legacy.kernel import RATES_PER_DAY
from app.models.protocols import Parameters
from app.models.spatial_kernels import SCALES_KM
from app.seismicity.arrays import Floats, Ints, compiled, hats
from app.seismicity.catalog import Catalog
from app.seismicity.geodesy import points_km

WIDER = np.log(SCALES_KM / 2.8) / np.log(16.0)
SOONER = np.log(np.minimum(RATES_PER_DAY, 20.0) / 0.05) / 6
"""The logarithm of the factor on each scale and on each decay rate, per unit of the bend."""

_EXCESS_KNOTS = np.array([0.0, 1.0, 2.0, 3.5])
_SIZE_WEIGHT = 2.0  # which loosens the prior on the slopes of size
_MOST_SPREADS = 3.0

_LATEST_EVENTS = 1000
_DISTANCES_KM = np.array([4.0, 25.0, 100.0])
"""For a catalogue that is complete from M3. They double with every 1.5 units above that."""

_FURTHEST_KM = 2 * _DISTANCES_KM[-1]
_AGES_DAYS = np.array([0.3, 5.0, 80.0, 1000.0])
_COUNTS = np.array([(0, 1), (0, 3), (1, 0), (1, 1), (1, 2), (1, 3), (2, 1)])
"""For each count, the distance and the age over which events fade from it."""

_FLOORS = np.array([0.1, 0.3, 0.2, 0.3, 0.5, 1.0, 0.5, 5e-4, 1e-4])


@dataclass(frozen=True, eq=False)
class Response:
    centre: Floats
    spread: Floats
    """With `centre`, of the surroundings of the sources that the fit saw. Outliers are drawn in."""
    slopes: Floats
    """Shape (terms, 3): for the productivity, for `WIDER` and for `SOONER`."""

    @classmethod
    def load(cls, parameters: Parameters | None) -> "Response | None":
        return None if parameters is None else cls(**{key: np.array(v) for key, v in parameters.items()})

    def parameters(self) -> Parameters:
        return {key: values.tolist() for key, values in vars(self).items()}

    def terms(self, surroundings: Floats, excess: Floats) -> Floats:
        """Shape (sources, terms). `excess` is the magnitude above completeness."""
        sizes = _SIZE_WEIGHT * hats(excess, _EXCESS_KNOTS)
        scores = np.clip((surroundings - self.centre) / self.spread, -_MOST_SPREADS, _MOST_SPREADS)
        return np.column_stack((scores, *sizes))


def bend(bends: Floats, mixtures: Floats, decay_shares: Floats) -> tuple[Floats, Floats]:
    """Each source's mixture, which still adds up to one, and its shares by decay rate, which need not."""
    more, wider, sooner = bends.T[:, :, None]
    mixtures = mixtures * np.exp(wider * WIDER)
    return mixtures / mixtures.sum(axis=1, keepdims=True), decay_shares * np.exp(more + sooner * SOONER)


def surroundings(catalog: Catalog, completeness: float, rows: Ints) -> Floats:
    """Shape (rows, 9), as logarithms, from the latest complete events before each of the rising rows.

    They are the faded counts, then a rough rate of triggering, then the nearness of the nearest event.
    """
    if not len(rows):
        return np.zeros((0, len(_FLOORS)))
    rows, repeats = np.unique(rows, return_inverse=True)
    own = catalog[rows]
    events = catalog[catalog.lead_up(own.time_days[0], own.time_days[-1], completeness, _LATEST_EVENTS)[0]]
    scale, excess = 2.0 ** ((completeness - 3) / 1.5), events.magnitude - completeness
    sums = _sums(
        (events.time_days, points_km(events.latitude, events.longitude) / scale),
        (10 ** (0.8 * excess), (1.5 + 4 * 10 ** ((excess - 3) / 2)) ** 2),
        (own.time_days, points_km(own.latitude, own.longitude) / scale),
    )
    return np.asarray(np.log(sums + _FLOORS)[repeats])


class Remembered:
    """Gives `surroundings`, working only on the rows that the last call lacked or that have changed since."""

    def __init__(self) -> None:
        self._last = Catalog.empty(), np.zeros(0, dtype=np.int64), np.zeros((0, len(_FLOORS)))

    def __call__(self, catalog: Catalog, completeness: float, rows: Ints) -> Floats:
        old_catalog, old_rows, old_values = self._last
        known = np.isin(rows, old_rows) & (rows < old_catalog.rows_in_common(catalog))
        values = np.empty((len(rows), len(_FLOORS)))
        values[known] = old_values[old_rows.searchsorted(rows[known])]
        values[~known] = surroundings(catalog, completeness, rows[~known])
        self._last = catalog, rows, values
        return values


@compiled
def _sums(events: tuple[Floats, Floats], rough: tuple[Floats, Floats], own: tuple[Floats, Floats]) -> Floats:
    (event_days, event_points), (size, width_km2), (time_days, points) = events, rough, own
    sums = np.zeros((len(time_days), len(_FLOORS)))
    near, recent = np.empty(len(_DISTANCES_KM)), np.empty(len(_AGES_DAYS))
    for source, last in enumerate(np.searchsorted(event_days, time_days)):
        for event in range(max(last - _LATEST_EVENTS, 0), last):
            km2 = 0.0
            for axis in range(3):
                km2 += (points[source, axis] - event_points[event, axis]) ** 2
            if km2 > _FURTHEST_KM**2:
                continue
            age = time_days[source] - event_days[event]
            for n in range(len(near)):
                near[n] = 1 / (1 + km2 / _DISTANCES_KM[n] ** 2) ** 2
            for n in range(len(recent)):
                recent[n] = 1 / (1 + age / _AGES_DAYS[n]) ** 2
            for n in range(len(_COUNTS)):
                sums[source, n] += near[_COUNTS[n, 0]] * recent[_COUNTS[n, 1]]
            far = 1 + km2 / width_km2[event]
            sums[source, -2] += size[event] / ((age + 0.01) * width_km2[event] * far * math.sqrt(far))
            sums[source, -1] = max(sums[source, -1], 1 / ((age + 0.01) * (1 + km2 / 100) ** 2))
    return sums
