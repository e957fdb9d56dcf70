"""A training window, made ready for fitting."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.errors import NotEnoughData
from app.models.completeness import completeness
from app.models.etas.likelihood import Likelihood
from app.models.etas.response_search import Responses, fit_responses
from app.models.etas.search import Estimate
from app.models.etas.small_events import SMALL_UNITS
from app.models.etas.sources import Network
from app.models.etas.surroundings import surroundings
from app.models.etas.watch import Watch
from app.models.protocols import Training
from app.models.smoothing import neighbour_widths_km, shares, smooth
from app.seismicity.arrays import Bools, Floats, Ints
from app.seismicity.catalog import Catalog, reaches
from app.seismicity.history import History
from app.seismicity.magnitudes import MagnitudeLaw

MIN_EVENTS = 100

_FOLDS = 6
_UNIFORM_SHARE = 0.01
_RECORD_NEIGHBOUR, _AFTERSHOCK_WEIGHT = 2, 0.3
_SIZE_EMPHASIS, _MOST_EXCESS = 0.4, 2.0


@dataclass(frozen=True, eq=False)
class Background:
    """Each cell's share of the events that nothing in the catalogue triggered."""

    cell_shares: Floats
    held_out: Floats
    """Shape (periods, cells): the shares without each period's events, which would flatter themselves."""
    breaks_days: Floats

    def period(self, time_days: Floats | float) -> Ints:
        return np.asarray(self.breaks_days.searchsorted(time_days, "right"))


@dataclass(frozen=True, eq=False)
class Window:
    history: History
    network: Network
    watch: Watch
    rows: Ints
    """The events that are fitted: in a cell, and above the completeness of their time."""

    @classmethod
    def of(cls, training: Training) -> "Window":
        history, complete = training.history, completeness(training)
        catalog = history.catalog
        rows = np.arange(len(catalog))[catalog.span(complete.start_days, training.end_days)]
        rows = rows[(history.cell[rows] >= 0) & reaches(catalog.magnitude[rows], complete.magnitude)]
        _require(rows)
        law = MagnitudeLaw.maximum_likelihood(
            catalog.magnitude[rows], complete.magnitude, history.region.corner_magnitude
        )
        network = Network(complete.magnitude, law.b_value, SMALL_UNITS)
        watch = Watch.of(history, network, complete.start_days, training.end_days)
        rows = rows[watch.counts(catalog[rows])]
        _require(rows)
        return cls(history, network, watch, rows)

    @cached_property
    def events(self) -> Catalog:
        return self.history.catalog[self.rows]

    @property
    def cells(self) -> Ints:
        return self.history.cell[self.rows]

    @property
    def mainshock(self) -> Bools:
        return self.history.mainshock[self.rows]

    def shortened(self, training: Training) -> tuple[float, float] | None:
        """The period that is fitted, where that is less than the whole training window."""
        start_days = float(self.watch.edges_days[0])
        return (start_days, training.end_days) if start_days > training.start_days else None

    def calm(self) -> Catalog:
        """The events of the times when none were being missed."""
        return self.events[self.watch.threshold_at(self.events.time_days) <= self.network.completeness]

    def likelihood(self, daily: bool = False) -> Likelihood:
        sources = self.network.sources(self.history.catalog.between(end_days=self.watch.edges_days[-1]))
        return Likelihood.of(self.history.region.grid, sources, self.events, self.watch, daily)

    def responses(
        self, likelihood: Likelihood, estimate: Estimate, held_out: Floats, target_say: float = 0.0
    ) -> Responses:
        """With `target_say`, that part of the evidence comes from the forecast events alone."""
        large = reaches(self.events.magnitude, self.history.region.min_magnitude)
        emphasis = 1 + target_say * (large / large.mean() - 1) if large.any() else np.ones(len(large))
        sources, least = likelihood.sources, self.network.completeness
        traits = surroundings(self.history.catalog, least, sources.row), sources.magnitude - least
        return fit_responses(likelihood, estimate, held_out, traits, emphasis)

    def background(self, untriggered: Floats, neighbour: int) -> Background:
        """Smooth the events, each weighted by its chance of being untriggered.

        Larger events count for a little more, since they say more about where the next large ones will be.
        """
        excess = np.minimum(self.events.magnitude - self.network.completeness, _MOST_EXCESS)
        weights = untriggered * 10 ** (_SIZE_EMPHASIS * excess)
        grid, events = self.history.region.grid, self.events
        mainshocks = events[self.mainshock] if self.mainshock.any() else events
        breaks = events.time_days[np.arange(1, _FOLDS) * len(events) // _FOLDS]
        amounts = weights[:, None] * np.eye(_FOLDS)[breaks.searchsorted(events.time_days, "right")]
        parts = smooth(grid, events, neighbour_widths_km(events, mainshocks, neighbour), amounts)
        others = [
            shares(grid, np.delete(parts, n, axis=0).sum(axis=0), _UNIFORM_SHARE) for n in range(_FOLDS)
        ]
        return Background(shares(grid, parts.sum(axis=0), _UNIFORM_SHARE), np.array(others), breaks)

    def held_out(self, background: Background) -> Floats:
        """The share of the background in each event's cell, as the other periods have it."""
        return background.held_out[background.period(self.events.time_days), self.cells]

    def record_shares(self) -> Floats:
        """A sharp map of all events so far, with the aftershocks, the margin and the years before."""
        catalog, grid = self.history.catalog, self.history.region.grid
        rows = reaches(catalog.magnitude, self.network.completeness)
        rows &= catalog.time_days < self.watch.edges_days[-1]
        events, weights = catalog[rows], np.where(self.history.mainshock[rows], 1.0, _AFTERSHOCK_WEIGHT)
        widths_km = neighbour_widths_km(events, events, _RECORD_NEIGHBOUR)
        return shares(grid, smooth(grid, events, widths_km, weights[:, None])[0], _UNIFORM_SHARE)


def _require(rows: Ints) -> None:
    if len(rows) < MIN_EVENTS:
        raise NotEnoughData("earthquakes above the completeness magnitude", len(rows), MIN_EVENTS)
