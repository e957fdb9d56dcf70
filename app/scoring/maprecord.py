"""What scoring needs to remember of a long run of next-day maps."""

from dataclasses import dataclass

import numpy as np

from app.errors import InvalidInput
from app.models.ratemap import RateMap
from app.scoring.csep import RATE_FLOOR, log_rate_sum
from app.seismicity.arrays import Floats, Ints
from app.seismicity.history import History
from app.seismicity.magnitudes import magnitude_bin
from app.seismicity.times import iso

_PENDING_LAWS = 32


@dataclass(frozen=True, slots=True)
class MapDay:
    """What one day's map leaves behind. The log-likelihood is Poisson over cells, in nats."""

    expected_count: float
    events: range
    """The day's rows among the latest targets."""
    log_likelihood: float
    zero_rate_events: int


class MapRecord:
    """One model's one-day maps of all earthquakes, each scored on (t, t + 1] as it is added.

    A map is not kept. It leaves a few numbers for its day, and its part in the sum of all the maps.
    """

    def __init__(self, latest: History) -> None:
        self.latest = latest
        self.days: dict[float, MapDay] = {}
        """By issue time."""
        self.left_out = 0
        region, events = latest.region, latest.targets("all")
        self._times = events.time_days
        self._cells = region.grid.locate(events.latitude, events.longitude)
        self._magnitude_bins = magnitude_bin(events.magnitude, region.magnitude_edges)
        self._sum = _MapSum(len(region.grid), len(region.magnitude_edges))

    def add(self, at_days: float, rate_map: RateMap) -> None:
        """Take the Poisson log-likelihood of the map issued at `at_days`, unless its day is not covered."""
        region = self.latest.region
        if (len(rate_map.grid), len(rate_map.magnitude_edges)) != self._sum.shape:
            raise InvalidInput("A map must have the region's cells and magnitude bins to be scored.")
        if at_days in self.days:
            raise InvalidInput(f"The record already has a map for {iso(at_days)}.")
        period = np.array([at_days, at_days + 1])
        if not self.latest.coverage.covers(region.min_magnitude, period[:1], period[1:])[0]:
            self.left_out += 1
            return
        rates = rate_map.cell_counts()
        expected = float(rates.sum())
        if not (np.isfinite(expected) and rates.min() >= 0):
            raise InvalidInput(f"The map for {iso(at_days)} has rates that are negative or not finite.")
        first, last = self._times.searchsorted(period, side="right").tolist()
        cells = self._cells[first:last]
        impossible = int(np.count_nonzero(rates[cells] < RATE_FLOOR))
        log_likelihood = log_rate_sum(rates, cells) - expected
        self.days[at_days] = MapDay(expected, range(first, last), log_likelihood, impossible)
        self._sum.add(rate_map)

    def bin_counts(self) -> Floats:
        """The expected counts of the scored maps, summed. Shape (cells, magnitude bins)."""
        return self._sum.total()

    def observed(self) -> tuple[Ints, Ints]:
        """The cell and the magnitude bin of each earthquake on the scored days. Shapes (events,)."""
        rows = np.array([row for day in self.days.values() for row in day.events], dtype=np.int64)
        return self._cells[rows], self._magnitude_bins[rows]


class _MapSum:
    """A sum of maps. Layers with the same magnitude shares add as vectors, and are multiplied out late."""

    def __init__(self, cells: int, magnitude_bins: int) -> None:
        self.shape = cells, magnitude_bins
        self._bins = np.zeros(self.shape)
        self._pending: dict[bytes, Floats] = {}

    def add(self, rate_map: RateMap) -> None:
        contested = rate_map.contested_cells()
        if len(contested):
            self._bins[contested] += rate_map.bin_counts(contested)
        for layer in rate_map.layers:
            counts = layer.cell_counts.astype(np.float64)
            counts[contested] = 0
            law = layer.magnitude_shares.astype(np.float64).tobytes()
            self._pending[law] = counts + self._pending.get(law, 0.0)
        if len(self._pending) >= _PENDING_LAWS:
            self.total()

    def total(self) -> Floats:
        if self._pending:
            shares = np.array([np.frombuffer(law) for law in self._pending])
            self._bins += np.array(list(self._pending.values())).T @ shares
            self._pending.clear()
        return self._bins
