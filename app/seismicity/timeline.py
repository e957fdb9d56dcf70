"""Every version of every event, from which the history at any time can be rebuilt."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from app.seismicity.arrays import Floats
from app.seismicity.catalog import Catalog, reaches
from app.seismicity.coverage import Coverage
from app.seismicity.history import History
from app.seismicity.region import Region


@dataclass(frozen=True, eq=False)
class Timeline:
    """Row i of `versions` is what was believed from `known_from_days[i]` until `known_until_days[i]`.

    No version is known before its origin time, and all lie in the region or its margin.
    """

    region: Region
    versions: Catalog
    known_from_days: Floats
    known_until_days: Floats
    coverage: Coverage

    @classmethod
    def of(cls, history: History) -> "Timeline":
        """A timeline in which each event was known at once and never revised."""
        catalog = history.catalog
        return cls(
            history.region, catalog, catalog.time_days, np.full(len(catalog), np.inf), history.coverage
        )

    def above(self, min_magnitude: float) -> "Timeline":
        """The same timeline with only the versions of `min_magnitude` or more."""
        rows = reaches(self.versions.magnitude, min_magnitude)
        known = self.known_from_days[rows], self.known_until_days[rows]
        return Timeline(self.region, self.versions[rows], *known, self.coverage)

    def latest(self) -> History:
        """The catalogue and its mainshock labels after every known revision."""
        return History.of(self.region, self.versions[np.isinf(self.known_until_days)], self.coverage)

    def at(self, time_days: float) -> History:
        """The catalogue and its mainshock labels as they stood at a time, in days since 1970."""
        known = (self.known_from_days <= time_days) & (time_days < self.known_until_days)
        return History.of(self.region, self.versions[known], self.coverage.until(time_days))

    def replay(self, times_days: Floats, hindsight: bool = False) -> Iterator[History]:
        """What `at` gives for each of the rising `times_days`, each worked out from the one before.

        With `hindsight`, the latest versions and labels are used throughout, which leaks the future.
        """
        if not len(times_days):
            return
        if hindsight:
            latest = self.latest()
            yield from (latest.until(time, hindsight=True) for time in times_days.tolist())
            return
        comes, goes = (
            times_days.searchsorted(self.known_from_days),
            times_days.searchsorted(self.known_until_days),
        )
        seen = np.flatnonzero(comes < goes)
        arrivals, departures = (seen[np.argsort(step[seen], kind="stable")] for step in (comes, goes))
        steps = np.arange(len(times_days) + 1)
        arrived, departed = (
            comes[arrivals].searchsorted(steps).tolist(),
            goes[departures].searchsorted(steps).tolist(),
        )

        history = self.at(float(times_days[0]))
        yield history
        for step, time in enumerate(times_days[1:].tolist(), start=1):
            coverage = self.coverage.until(time)
            if arrived[step] == arrived[step + 1] and departed[step] == departed[step + 1]:
                history = history.covered(coverage)
            else:
                removed = self.versions[departures[departed[step] : departed[step + 1]]]
                added = self.versions[arrivals[arrived[step] : arrived[step + 1]]]
                history = history.changed(removed, added, coverage)
            yield history
