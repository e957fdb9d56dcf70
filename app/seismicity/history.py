"""All that a model may know at one time: a region's labelled events and their coverage."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from app.seismicity.arrays import Bools, Ints
from app.seismicity.catalog import Catalog, reaches
from app.seismicity.coverage import Coverage
from app.seismicity.decluster import decluster, relabel, without_triggered
from app.seismicity.growing import Growing
from app.seismicity.region import Region

Target = Literal["mainshocks", "all"]

_MANY_CHANGES = 2000  # beyond this, declustering afresh is quicker than following each change


@dataclass(frozen=True, eq=False)
class History:
    """`catalog` includes the margin and the events below the forecast threshold."""

    region: Region
    catalog: Catalog
    coverage: Coverage
    cell: Ints
    """Each event's cell, or −1 in the margin."""
    unclaimed: Bools
    """The Gardner–Knopoff labels, before `triggered_days` is applied."""
    provisional_days: float = field(default=0.0, kw_only=True)
    """Earthquakes of this last stretch may not be reported yet, so its silence lowers no ETAS forecast."""
    _targets: dict[Any, Catalog] = field(default_factory=dict, repr=False)
    _storage: Growing | None = field(default=None, repr=False)

    @classmethod
    def of(cls, region: Region, catalog: Catalog, coverage: Coverage | None = None) -> "History":
        """Keep the region's events and decluster them. By default all from first to last is covered."""
        if coverage is None:
            coverage = Coverage.whole(*catalog.time_days[[0, -1]].tolist()) if len(catalog) else Coverage()
        kept = catalog[region.keeps(catalog)]
        cell = region.grid.locate(kept.latitude, kept.longitude)
        return cls(region, kept, coverage, cell, decluster(kept, region.foreshock_fraction))

    @cached_property
    def mainshock(self) -> Bools:
        """Whether each event of `catalog` is a mainshock."""
        return without_triggered(self.catalog, self.unclaimed, self.region.triggered_days)

    @property
    def through_days(self) -> float | None:
        """The time up to which events above the forecast threshold are known."""
        return self.coverage.through_days(self.region.min_magnitude)

    def targets(self, target: Target) -> Catalog:
        """The events that are forecast: in a cell, above the threshold and, if asked, mainshocks."""
        if target not in self._targets:
            rows = np.flatnonzero(reaches(self.catalog.magnitude, self.region.min_magnitude))
            if target == "mainshocks":
                rows = rows[self.mainshock[rows]]
            self._targets[target] = self.catalog[rows[self.cell[rows] >= 0]]
        return self._targets[target]

    def until(self, end_days: float, hindsight: bool = False) -> "History":
        """The history as it stood at `end_days`, an event at that very time included.

        Later events cannot demote earlier ones, unless `hindsight` keeps the present labels.
        """
        coverage = self.coverage.until(end_days)
        count = int(self.catalog.time_days.searchsorted(end_days, side="right"))
        if count == len(self.catalog):
            return self.covered(coverage)
        catalog = self.catalog[:count]
        labels = self.unclaimed[:count] if hindsight else decluster(catalog, self.region.foreshock_fraction)
        return History(self.region, catalog, coverage, self.cell[:count], labels)

    def covered(self, coverage: Coverage) -> "History":
        """The same events with another coverage."""
        return replace(self, coverage=coverage)

    def above(self, min_magnitude: float) -> "History":
        """Without the smaller events, which have no say in the labels of larger ones."""
        rows = np.flatnonzero(reaches(self.catalog.magnitude, min_magnitude))
        return History(self.region, self.catalog[rows], self.coverage, self.cell[rows], self.unclaimed[rows])

    def changed(self, removed: Catalog, added: Catalog, coverage: Coverage) -> "History":
        """After some of the region's events went and others came. A revision is one of each.

        Gives what `History.of` would, but works only on the rows from the earliest change onwards.
        """
        if not len(removed) and not len(added):
            return self.covered(coverage)
        earliest = min(events.time_days[0] for events in (removed, added) if len(events))
        first = int(self.catalog.time_days.searchsorted(earliest))
        tail, tail_labels = self.catalog[first:], self.unclaimed[first:]
        gone = set(zip(removed.ids, removed.time_days, strict=True))
        stays = np.array(
            [event not in gone for event in zip(tail.ids, tail.time_days, strict=True)], dtype=bool
        )
        merged = Catalog.stacked((tail[stays], added))
        order = merged.order()
        merged = merged[order]

        rows, storage = (
            (*merged.columns, self.region.grid.locate(merged.latitude, merged.longitude)),
            self._storage,
        )
        if first < len(self.catalog) or storage is None or not storage.append(first, rows):
            storage = Growing((*self.catalog[:first].columns, self.cell[:first]), rows)
        *columns, cell = storage.first(first + len(merged))
        catalog, fraction = Catalog(*columns), self.region.foreshock_fraction
        if len(removed) + len(added) > _MANY_CHANGES:
            labels = decluster(catalog, fraction)
        else:
            carried = np.concatenate((tail_labels[stays], np.zeros(len(added), dtype=bool)))[order]
            labels = np.concatenate((self.unclaimed[:first], carried))
            new_rows = first + np.flatnonzero(order >= len(order) - len(added))
            relabel(catalog, labels, new_rows, tail[tail_labels & ~stays], fraction)
        return History(self.region, catalog, coverage, cell, labels, _storage=storage)
