"""The likelihood of a window's times and places, each event judged by the rate that earlier ones gave."""

import math
from dataclasses import dataclass, replace

import numpy as np

from app.errors import NotEnoughData
from app.models.branching.areas import area_km2
from app.models.etas.ages import OCTAVES, octave
from app.models.etas.filtering import STATE, Constants, Member, level, run_filter
from app.models.etas.kernel import Kernel
from app.models.etas.network import Network, fit_network
from app.models.etas.pairs import EVENT, Observed, Records, describe
from app.seismicity.arrays import Bools, Floats, compiled
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Interval

FEWEST_EVENTS = 100
_USUAL_BACKGROUND = 0.3


@dataclass(frozen=True, eq=False)
class Window:
    """The complete events up to the window's end. Those before its start only inform the rates."""

    events: Catalog
    fitted: Bools
    period: Interval
    observed: Observed
    network: Network
    network_errors: dict[str, float]
    records: Records
    state: Records

    @classmethod
    def of(
        cls,
        events: Catalog,
        completeness: float,
        period: Interval,
        observed: Observed,
        corner_magnitude: float,
    ) -> "Window":
        """Also fits the network. Raises `NotEnoughData` with fewer than `FEWEST_EVENTS`."""
        fitted = observed.holds(events) & (events.time_days >= period[0])
        if fitted.sum() < FEWEST_EVENTS:
            raise NotEnoughData(
                "earthquakes above the completeness magnitude", int(fitted.sum()), FEWEST_EVENTS
            )
        network, errors = fit_network(events, fitted, completeness, corner_magnitude)
        records = np.zeros(len(events), EVENT)
        describe(events, 0, network, observed, records)
        return cls(events, fitted, period, observed, network, errors, records, np.zeros(len(events), STATE))

    def latest(self, count: int) -> "Window":
        """The window of the last fitted events alone, with half as many before them."""
        first = int(np.flatnonzero(self.fitted)[-count:][0])
        events, period = (
            self.events[max(first - count // 2, 0) :],
            (float(self.events.time_days[first]), self.period[1]),
        )
        since = float(events.time_days[0])
        covered = tuple((max(start, since), end) for start, end in self.observed.intervals if end > since)
        observed = replace(self.observed, intervals=covered)
        return Window.of(events, self.network.completeness, period, observed, self.network.corner_magnitude)

    @property
    def days(self) -> float:
        """The covered time of the window."""
        return float(np.diff(self.observed.clock_days(np.array(self.period)))[0])

    def member(self, kernel: Kernel) -> Member:
        """The model with these parameters."""
        per_day = _USUAL_BACKGROUND * float(self.fitted.sum()) / self.days
        return Member(self.network, kernel, per_day / area_km2(self.observed.domain))

    def evaluate(self, kernel: Kernel) -> tuple[Floats, float, float]:
        """The log rate per day and km² at each fitted event; the expected background and triggered counts."""
        member, totals = self.member(kernel), np.zeros((len(self.events), 2))
        run_filter(member, self.observed, self.events, 0, self.records, self.state, totals)
        start, end = self.observed.clock_days(np.array(self.period)).tolist()
        background = _background(self.records, self.state, start, end, member.constants(self.observed))
        triggered = _triggered(self.records, self.state, *self.period, kernel.recency)
        return self.state["log_rate"][self.fitted], background, triggered


@compiled
def _background(records: Records, state: Records, start_days: float, end_days: float, c: Constants) -> float:
    """The integral of the level over covered time, by the midpoint between events."""
    total = 0.0
    for row in range(-1, len(state)):
        clock_days, sums = records[row]["clock_days"] * (row >= 0), state[row]["sums"]
        first, last = (
            max(clock_days, start_days),
            records[row + 1]["clock_days"] if row + 1 < len(state) else end_days,
        )
        if last > first:
            middle = (first + last) / 2
            total += (last - first) * level(
                sums[0] * (row >= 0), sums[1] * (row >= 0), middle - clock_days, middle, c
            )
    return total


@compiled
def _log1p(value: float) -> float:
    return value * (1 - value * (0.5 - value * (1 / 3 - value / 4))) if value < 0.02 else math.log1p(value)


@compiled
def _triggered(
    records: Records, state: Records, start_days: float, end_days: float, recency: Floats
) -> float:
    """The integral of the triggered rate, which is exact: in an octave, ∫ dH / (k + H) is a logarithm.

    `tails[source, n]` is what one unit of evidence adds from the start of octave n to the window's end.
    """
    tails, ages, total = np.zeros((len(state), OCTAVES + 1)), np.empty((len(state), 2)), 0.0

    def rest_of_octave(source: int, age: float) -> float:
        it, n = state[source], int(age)
        first, last = max(age, ages[source, 0]), min(n + 1.0, ages[source, 1])
        if last <= first:
            return 0.0
        in_octave = it["expected"][n + 1] - it["expected"][n]
        so_far = it["shape"] * recency[n] + it["expected"][n] + (first - n) * in_octave
        return float(_log1p((last - first) * in_octave / so_far) / recency[n])

    for row in range(len(state)):
        event, own = records[row], state[row]
        ages[row, 0], ages[row, 1] = (
            octave(start_days - event["time_days"]),
            octave(end_days - event["time_days"]),
        )
        for n in range(int(ages[row, 1]), -1, -1):
            piece = rest_of_octave(row, float(n))
            tails[row, n] = tails[row, n + 1] + piece
            total += own["shape"] * recency[n] * piece
        for pair in range(event["parents"]):
            for kind in range(2):
                if own["evidence"][pair, kind] > 0:
                    parent, age = event["parent"][pair], float(event["age"][pair, kind])
                    source = records[parent]["mainshock"] if kind else parent
                    total += own["evidence"][pair, kind] * (
                        tails[source, int(age) + 1] + rest_of_octave(source, age)
                    )
    return total
