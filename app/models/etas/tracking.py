"""Keep the filter level with a catalogue, working only on the events that are new or have changed."""

import threading
from dataclasses import dataclass

import numpy as np

from app.models.branching.areas import Area
from app.models.branching.model import Past
from app.models.branching.sources import Sources
from app.models.etas.filtering import STATE, Member, add_totals, run_filter
from app.models.etas.pairs import EVENT, Observed, Records, describe
from app.models.etas.posterior import own_productivity, sources_of
from app.seismicity.arrays import Floats
from app.seismicity.catalog import Catalog

_SPARE_ROWS = 512
_WORTH_KEEPING = 2000  # rows of a longer pass, when a question about the past parts from it


@dataclass(eq=False)
class _Pass:
    """Rows are only ever added, so forecasts may go on reading them."""

    observed: Observed
    events: Catalog
    records: Records
    states: list[Records]
    summed: int
    totals: list[Floats]
    """Of the first `summed` events."""

    def copy(self, count: int, room: int) -> "_Pass":
        def longer(rows: Records) -> Records:
            copied = np.zeros(room + _SPARE_ROWS, rows.dtype)
            copied[:count] = rows[:count]
            return copied

        totals = [np.zeros((room + _SPARE_ROWS, 2)) for _ in self.states]
        return _Pass(
            self.observed, self.events[:count], longer(self.records), [*map(longer, self.states)], 0, totals
        )

    def sum_to(self, count: int) -> None:
        for state, totals in zip(self.states, self.totals, strict=True):
            if count < self.summed:
                totals[:] = 0.0
            add_totals(self.records, state, totals, 0 if count < self.summed else self.summed, count)
        self.summed = count


class Tracker:
    """For members that share a `Network`. Its answers do not depend on what was asked before."""

    def __init__(
        self, members: list[Member], domain: Area, since_days: float = -np.inf, min_magnitude: float = -np.inf
    ) -> None:
        """Events before `since_days` are left out, and a catalogue may start at a higher `min_magnitude`."""
        self._members, self._domain, self._since_days = members, domain, since_days
        self._network, self._lock = members[0].network, threading.Lock()
        self._magnitude = max(self._network.completeness, min_magnitude)
        self._share = self._network.share_from(self._magnitude)
        self._passes: list[_Pass] = []

    def sources(self, past: Past) -> list[Sources]:
        """Those of each member."""
        events, records, observed, learnt = self._filtered(past)
        return [
            sources_of(member, observed, past, events, records, *each)
            for member, each in zip(self._members, learnt, strict=True)
        ]

    def own_productivity(self, past: Past, shock: Catalog) -> float | None:
        """How many times the usual number of aftershocks one event is having, by the first member."""
        events, _, _, ((state, totals), *_) = self._filtered(past)
        rows = np.flatnonzero(
            (events.time_days == shock.time_days[0]) & (events.magnitude == shock.magnitude[0])
        )
        age_days = past.seen_days - float(shock.time_days[0])
        return (
            own_productivity(self._members[0], state[rows[0]], totals[rows[0], 0], age_days)
            if len(rows)
            else None
        )

    def _filtered(self, past: Past) -> tuple[Catalog, Records, Observed, list[tuple[Records, Floats]]]:
        events = past.catalog.between(self._since_days, np.nextafter(past.seen_days, np.inf)).above(
            self._magnitude
        )
        period = self._since_days, past.seen_days
        observed = Observed.of(self._domain, past.coverage, self._magnitude, period, self._share)
        with self._lock:
            done, count = self._advance(observed, events), len(events)
            learnt = [
                (state[:count], totals[:count].copy())
                for state, totals in zip(done.states, done.totals, strict=True)
            ]
            return events, done.records[:count], observed, learnt

    def _advance(self, observed: Observed, events: Catalog) -> _Pass:
        empty = _Pass(
            observed, events[:0], np.zeros(0, EVENT), [np.zeros(0, STATE) for _ in self._members], 0, []
        )
        candidates = [each for each in self._passes if each.observed == observed] or [empty]
        common, old = max(
            ((_in_common(each.events, events), each) for each in candidates), key=lambda pair: pair[0]
        )
        done, count = old, len(events)
        if old is empty or (common < count and (common < len(old.events) or count > len(old.records))):
            done = old.copy(common, count)
        done.sum_to(common)
        kept = [each for each in self._passes if each is not old or len(old.events) - common > _WORTH_KEEPING]
        self._passes = [each for each in kept if each is not done][
            -1:
        ]  # so that a failure below leaves no half pass
        if common < count:
            describe(events, common, self._network, observed, done.records)
            for member, state, totals in zip(self._members, done.states, done.totals, strict=True):
                run_filter(member, observed, events, common, done.records, state, totals)
            done.events, done.summed = events, count
        self._passes.append(done)
        return done


def _in_common(one: Catalog, other: Catalog) -> int:
    """The leading events that agree in depth too."""
    count = one.rows_in_common(other)
    mine, theirs = one.depth_km[:count], other.depth_km[:count]
    differs = (mine != theirs) & ~(np.isnan(mine) & np.isnan(theirs))
    return int(differs.argmax()) if differs.any() else count
