"""One pass through the events in order, which learns each sequence from its own aftershocks.

Each event is shared among the background and its possible parents by the rates that they gave it, as in
stochastic declustering (Zhuang et al., 2002). Those shares then update, in closed form, each parent's gamma
distribution of productivity, the shape of its aftershock zone, and the level and pattern of the background.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.models.branching.areas import RUNGS, area_km2, rung, rung_of
from app.models.etas.ages import OCTAVES, YOUNGEST_DAYS
from app.models.etas.kernel import Kernel
from app.models.etas.network import Network
from app.models.etas.pairs import DISTANCES_KM2, PARENTS, Observed, Records
from app.models.spatial_kernels import SCALES_KM
from app.seismicity.arrays import Floats, compiled
from app.seismicity.catalog import Catalog

STATE = np.dtype(
    [
        ("offspring", "f8"),
        ("shape", "f8"),
        ("rung", "f8"),  # of its own kernel
        ("patch_rung", "f8"),  # of the kernels round its aftershocks
        ("inside", "f8"),
        ("patch", "f8"),  # the chance that it is an aftershock of its `mainshock`
        ("background_rung", "f8"),
        ("background_weight", "f8"),
        ("expected", "f8", OCTAVES + 1),  # its recorded aftershocks by each age, weighted by recency
        ("log_rate", "f8"),
        ("sums", "f8", 3),  # the background's recent count, long-run count and total weight, after it
        ("evidence", "f8", (PARENTS, 2)),  # what it adds to each parent, and to each parent's mainshock
    ]
)

PRIOR_DAYS, PRIOR_EVENTS = 30.0, 3.0
_GAUSSIANS = np.exp(-DISTANCES_KM2 / (2 * SCALES_KM[:, None] ** 2)) / (2 * np.pi * SCALES_KM[:, None] ** 2)


class Constants(NamedTuple):
    """The scalars of a `Member`, as compiled code takes them."""

    patch_prior: float
    level_days: float
    level_share: float
    memory_days: float
    uniform_share: float
    background_exponent: float
    smoothing_km: float
    adaptivity: float
    usual_per_day: float
    area_km2: float


@dataclass(frozen=True)
class Member:
    """One fitted form of the model."""

    network: Network
    kernel: Kernel
    usual_per_day_km2: float
    """The background rate that is assumed until events show it."""
    setting: float = 1.0
    """The factor on the kernel's productivity for recorded events here. Only generic parameters change it."""

    @property
    def later_setting(self) -> float:
        """The same for events yet to happen. It is at most one, so that every cascade dies out."""
        return min(self.setting, 1.0)

    def constants(self, observed: Observed) -> Constants:
        """For a catalogue that was collected as `observed` says."""
        size_km2 = area_km2(observed.domain)
        fitted = (getattr(self.kernel, name) for name in Constants._fields[:-2])
        return Constants._make((*fitted, self.usual_per_day_km2 * size_km2 * observed.share, size_km2))


def run_filter(
    member: Member,
    observed: Observed,
    events: Catalog,
    first: int,
    records: Records,
    state: Records,
    totals: Floats,
) -> None:
    """Fill the `state` of the events from row `first` on.

    `totals` (events, 2) holds each one's aftershocks so far, weighted by recency, and its patches.
    """
    kernel, new, rows = member.kernel, events[first:], state[first : len(events)]
    excess = new.magnitude - member.network.completeness
    rows["offspring"] = member.setting * kernel.offspring(excess, new.depth_km)
    rows["shape"] = kernel.shapes(excess)
    rows["rung"] = rung(kernel.widths_km(new.magnitude, new.depth_km))
    rows["patch_rung"] = rung(kernel.widths_km(new.magnitude, new.depth_km, patch=True))
    rows["background_weight"] = 10 ** (kernel.background_alpha * np.minimum(excess, 2))
    tables = kernel.mixtures, kernel.mixtures @ _GAUSSIANS, kernel.decay, kernel.recency
    _filter(records, state, totals, first, len(events), tables, member.constants(observed), observed.share)


@compiled
def level(recent: float, long_run: float, since_days: float, clock_days: float, c: Constants) -> float:
    """The background's events per day, from its faded counts `since_days` of covered time ago."""
    per_day = 0.0
    for count, days, share in (
        (recent, c.level_days, c.level_share),
        (long_run, c.memory_days, 1 - c.level_share),
    ):
        seen = count * math.exp(-since_days / days) + PRIOR_DAYS * c.usual_per_day
        per_day += share * seen / (PRIOR_DAYS - days * math.expm1(-clock_days / days))
    return per_day


@compiled
def add_totals(records: Records, state: Records, totals: Floats, first: int, last: int) -> None:
    """Add what some events say of their parents."""
    for row in range(first, last):
        event, own = records[row], state[row]
        for pair in range(event["parents"]):
            parent = event["parent"][pair]
            totals[parent, 0] += own["evidence"][pair, 0]
            if own["evidence"][pair, 1] > 0:
                totals[records[parent]["mainshock"], 0] += own["evidence"][pair, 1]
        if event["mainshock"] >= 0:
            totals[event["mainshock"], 1] += own["patch"]


@compiled
def _between(table: Floats, row: float, column: float) -> float:
    i, j = int(row), int(column)
    low = table[i, j] + (column - j) * (table[i, j + 1] - table[i, j])
    high = table[i + 1, j] + (column - j) * (table[i + 1, j + 1] - table[i + 1, j])
    return float(low + (row - i) * (high - low))


@compiled
def _filter(
    records: Records,
    state: Records,
    totals: Floats,
    first: int,
    last: int,
    tables: tuple[Floats, Floats, Floats, Floats],
    c: Constants,
    recorded_share: float,
) -> None:
    mixtures, densities, decay, recency = tables
    for row in range(first, last):
        event, own, before = records[row], state[row], state[max(row - 1, 0)]
        pattern, triggered = 0.0, 0.0
        for pair in range(event["parents"]):
            parent, distance, weight = event["parent"][pair], event["distance"][pair], event["weight"][pair]
            near = state[parent]
            pattern += (
                weight * near["background_weight"] * _between(densities, near["background_rung"], distance)
            )
            for kind in range(2):
                source, rate = (records[parent]["mainshock"] if kind else parent), 0.0
                if kind == 0 or near["patch"] > 0:
                    it, age = state[source], event["age"][pair, kind]
                    n = int(age)
                    prior, start = it["shape"] * recency[n], it["expected"][n]
                    factor = (prior + totals[source, 0]) / (
                        prior + start + (age - n) * (it["expected"][n + 1] - start)
                    )
                    days = max(event["time_days"] - records[source]["time_days"], YOUNGEST_DAYS) * math.log(2)
                    part = (near["patch"] * it["inside"] if kind else c.patch_prior) / (
                        c.patch_prior + totals[source, 1]
                    )
                    density = _between(densities, it["patch_rung"] if kind else it["rung"], distance)
                    rate = (
                        recorded_share * weight * factor * it["offspring"] * decay[n] / days * part * density
                    )
                own["evidence"][pair, kind] = rate
                triggered += rate

        recent, long_run, weights = (
            (before["sums"][0], before["sums"][1], before["sums"][2]) if row else (0.0, 0.0, 0.0)
        )
        since_days = event["clock_days"] - records[max(row - 1, 0)]["clock_days"]
        fading = math.exp(-(event["clock_days"] - records[0]["clock_days"]) / c.memory_days)
        even = PRIOR_EVENTS + c.uniform_share * weights * fading
        crowding = pattern * fading + even / c.area_km2
        background = (
            level(recent, long_run, since_days, event["clock_days"], c) * crowding / (weights * fading + even)
        )
        total = background + triggered
        own["log_rate"], own["patch"] = math.log(total), 0.0
        for pair in range(event["parents"]):
            for kind in range(2):
                share, parent = event["counted"] * own["evidence"][pair, kind] / total, event["parent"][pair]
                if event["mainshock"] >= 0 and event["mainshock"] == (
                    records[parent]["mainshock"] if kind else parent
                ):
                    own["patch"] += share
                own["evidence"][pair, kind] = share * recency[int(event["age"][pair, kind])]
        add_totals(records, state, totals, row, row + 1)

        own["background_rung"] = RUNGS + rung_of(c.smoothing_km * (100 * crowding) ** -c.adaptivity)
        own["background_weight"] *= (background / total) ** c.background_exponent / fading
        own["inside"] = 0.0
        for scale in range(len(SCALES_KM)):
            for kind in range(2):
                place = own["background_rung"] if kind else own["rung"]
                n = int(place)
                share = (
                    mixtures[n, scale] + (place - n) * (mixtures[n + 1, scale] - mixtures[n, scale])
                ) * event["inside"][scale]
                if kind:
                    weights += own["background_weight"] * share
                else:
                    own["inside"] += share
        own["sums"][0] = recent * math.exp(-since_days / c.level_days) + event["counted"] * background / total
        own["sums"][1] = (
            long_run * math.exp(-since_days / c.memory_days) + event["counted"] * background / total
        )
        own["sums"][2], own["expected"][0] = weights, 0.0
        for n in range(OCTAVES):
            due = own["offspring"] * own["inside"] * decay[n] * event["exposure"][n]
            own["expected"][n + 1] = own["expected"][n] + recency[n] * due
