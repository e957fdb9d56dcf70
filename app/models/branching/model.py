"""A region's model whose every answer comes from the sources of one or more equally likely members."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cached_property, partial

import numpy as np

from app.errors import InvalidInput
from app.models.baselines.smoothed import Smoothed, fit_smoothed
from app.models.branching.areas import area_km2
from app.models.branching.forecast import Doubt, Forecast
from app.models.branching.magnitudes import Magnitudes
from app.models.branching.simulation import simulate
from app.models.branching.sources import Sources
from app.models.counts import CountDistribution
from app.models.outlook import Chance, Outlook
from app.models.protocols import Parameters, Training
from app.models.ratemap import Layer, RateMap
from app.models.waiting import SurvivalCurve
from app.seismicity.arrays import Floats
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage
from app.seismicity.geodesy import Circle
from app.seismicity.history import History
from app.seismicity.magnitudes import MagnitudeLaw, effective_threshold
from app.seismicity.memo import Memo
from app.seismicity.region import Region

MAX_DAYS = 366


@dataclass(frozen=True)
class Past:
    """All that sources are worked out from. Equal pasts share the very same catalogue."""

    catalog: Catalog
    coverage: Coverage
    seen_days: float
    """The time from which events are forecast, not read: the end of the coverage, or a later event."""
    provisional_days: float = 0.0

    @classmethod
    def at(
        cls, catalog: Catalog, coverage: Coverage, magnitude: float, at_days: float, provisional_days: float
    ) -> "Past":
        """As of a forecast time, by the coverage at `magnitude`."""
        known, coverage = (
            catalog.time_days[: catalog.time_days.searchsorted(at_days, "right")],
            coverage.until(at_days),
        )
        covered = coverage.through_days(magnitude)
        seen_days = at_days if covered is None else float(known[-1:].max(initial=covered))
        return cls(catalog, coverage, seen_days, max(provisional_days - (at_days - seen_days), 0.0))


class BranchingModel(ABC):
    """Subclasses say what the sources are."""

    doubt = Doubt()

    def __init__(self, region: Region, parameters: Parameters) -> None:
        """`parameters` holds the keys of `common_parameters`, and the subclass's own."""
        self.region, self._parameters = region, parameters
        self.threshold: float = parameters["magnitudes"]["threshold"]
        mainshocks = parameters["smoothed"] | {"cell_shares": parameters["cell_mainshock_shares"]}
        self.smoothed = Smoothed.load(region, mainshocks)
        self._kept_sources = Memo(3)
        self._kept_forecasts = Memo(8)

    @abstractmethod
    def sources(self, past: Past) -> list[Sources]:
        """Those of each member."""

    def parameters(self) -> Parameters:
        """The plain data that the model was made from."""
        return dict(self._parameters)

    def outlook(self, history: History, at_days: float) -> Outlook:
        """The chances in the whole region from `at_days` on."""
        moment = self.past(history, at_days), at_days
        return BranchingOutlook(partial(self._forecasts, *moment), partial(self._new_forecasts, *moment))

    def rate_map(self, history: History, at_days: float, days: float, aftershocks: bool = True) -> RateMap:
        """The members' mean count in each cell and magnitude bin."""
        if not aftershocks:
            return self.smoothed.rate_map(history, at_days, days, aftershocks=False)
        forecasts = self.forecasts(history, at_days, days)
        grid, edges = self.region.grid, self.region.magnitude_edges
        by_kind = zip(*(forecast.layers(grid, edges) for forecast in forecasts), strict=True)
        return RateMap(
            grid,
            edges,
            tuple(_mean(layers) for layers in by_kind if any(x.cell_counts.any() for x in layers)),
        )

    def counts_in(
        self, history: History, at_days: float, days: float, cell_shares: Floats | None, min_magnitude: float
    ) -> CountDistribution:
        """The number of events from `min_magnitude` up in a share of each cell, or in the whole region."""
        forecasts = self.forecasts(history, at_days, days)
        magnitude = max(min_magnitude, self.threshold)
        if cell_shares is None or cell_shares.min() == 1:
            return _in_domain(forecasts, magnitude)
        return CountDistribution.mixture(
            [f.counts_in_cells(self.region.grid, cell_shares, magnitude) for f in forecasts]
        )

    def chance_in(
        self, history: History, at_days: float, days: float, cell_shares: Floats, min_magnitude: float
    ) -> Chance:
        """The summary of `counts_in`."""
        return self.counts_in(history, at_days, days, cell_shares, min_magnitude).chance()

    def chance_in_circle(
        self, history: History, at_days: float, days: float, circle: Circle, min_magnitude: float
    ) -> Chance:
        """From the kernels themselves, as an advisory has it."""
        forecasts = self.forecasts(history, at_days, days)
        magnitude = max(min_magnitude, self.threshold)
        return CountDistribution.mixture([f.counts_in_circle(circle, magnitude) for f in forecasts]).chance()

    def simulate(self, history: History, at_days: float, days: float, count: int, seed: int) -> list[Catalog]:
        """`count` possible futures, each holding the events that the region forecasts."""
        if count < 1:
            raise InvalidInput("A simulation needs at least one catalogue.")
        past, random = self.past(history, at_days), np.random.default_rng(seed)
        members, period = self._sources(past), (at_days - past.seen_days, at_days - past.seen_days + days)
        member = random.integers(len(members), size=count)
        futures: dict[int, Catalog] = {}
        for number in np.unique(member).tolist():
            rows = np.flatnonzero(member == number).tolist()
            drawn = simulate(
                members[number], self.region.grid, period, self.threshold, self.doubt, len(rows), random
            )
            futures.update(zip(rows, drawn, strict=True))
        return [futures[row] for row in range(count)]

    def forecasts(self, history: History, at_days: float, days: float) -> list[Forecast]:
        """Each member's, which all other answers are made from."""
        return self._forecasts(self.past(history, at_days), at_days, days)

    def past(self, history: History, at_days: float, provisional_days: float = 0.0) -> Past:
        """What the sources may know at a forecast time."""
        provisional_days = max(provisional_days, history.provisional_days)
        return Past.at(
            history.catalog, history.coverage, self.region.min_magnitude, at_days, provisional_days
        )

    def _sources(self, past: Past) -> list[Sources]:
        return self._kept_sources.get(past, lambda: self.sources(past))

    def _forecasts(self, past: Past, at_days: float, days: float) -> list[Forecast]:
        return self._kept_forecasts.get(
            (past, at_days, days), lambda: self._new_forecasts(past, at_days, days)
        )

    def _new_forecasts(self, past: Past, at_days: float, days: float) -> list[Forecast]:
        period = at_days - past.seen_days, days
        return [Forecast(each, *period, self.threshold, self.doubt) for each in self._sources(past)]


def common_parameters(training: Training, magnitudes: Magnitudes) -> Parameters:
    """The magnitudes that are forecast, and the `smoothed` model, which gives the maps of mainshocks."""
    smoothed = (training.fitted.get("smoothed") or fit_smoothed(training).model).parameters()
    threshold = effective_threshold(training.targets("all").magnitude, training.region.min_magnitude)
    return {
        "magnitudes": asdict(MagnitudeLaw(magnitudes.b_value, threshold, magnitudes.corner_magnitude)),
        "target_share": float(magnitudes.fraction_above(threshold)),
        "cell_mainshock_shares": smoothed.pop("cell_shares"),
        "smoothed": smoothed,
    }


@dataclass(frozen=True, eq=False)
class BranchingOutlook(Outlook):
    """The chances in the whole region, from its members' forecasts for a horizon in days."""

    forecasts: Callable[[float], list[Forecast]]
    unkept: Callable[[float], list[Forecast]]
    """The same for a horizon that is needed once, and must not push the others out of memory."""

    def probability(self, days: float) -> float:
        """The chance of at least one event."""
        return float(np.mean([-math.expm1(f.log_quiet()) for f in self.forecasts(days)])) if days > 0 else 0.0

    def expected_count(self, days: float) -> float:
        """The members' mean count."""
        if days <= 0:
            return 0.0
        return float(
            np.mean([f.expected_count(f.sources.in_domain, f.threshold) for f in self.forecasts(days)])
        )

    def count_range(self, days: float) -> tuple[int, int] | None:
        """The central 95% of the mixture of the members' counts."""
        if days <= 0:
            return 0, 0
        forecasts = self.forecasts(days)
        return _in_domain(forecasts, forecasts[0].threshold).chance().count_range

    def waiting(self) -> SurvivalCurve:
        """The time to the next event, in days."""
        return self._waiting

    @cached_property
    def _waiting(self) -> SurvivalCurve:
        """Through horizons that triple, from where an event is unlikely to where one is all but sure."""

        def quiet(power: int) -> float:
            return float(np.mean([math.exp(f.log_quiet()) for f in self.unkept(3.0**power)]))

        curve = {0: quiet(0)}
        while curve[first := min(curve)] < 0.9 and first > -12:
            curve[first - 1] = quiet(first - 1)
        while curve[last := max(curve)] > 0.003 and last < 6:
            curve[last + 1] = quiet(last + 1)
        powers = np.array([power for power in sorted(curve) if 1e-200 < curve[power] < 1] or [first])
        hazard = -np.log(np.clip([curve[power] for power in powers.tolist()], 1e-200, 1 - 1e-12))
        fine = np.linspace(powers[0], powers[-1], 8 * len(powers) - 7)
        days, hazard = (
            np.append(0.0, 3.0**fine),
            np.append(0.0, np.exp(np.interp(fine, powers, np.log(hazard)))),
        )
        return SurvivalCurve(days, np.exp(-hazard), max(float(np.diff(hazard)[-1] / np.diff(days)[-1]), 1e-9))


def _in_domain(forecasts: list[Forecast], magnitude: float) -> CountDistribution:
    return CountDistribution.mixture(
        [f.counts_within(f.sources.in_domain, area_km2(f.sources.domain), magnitude) for f in forecasts]
    )


def _mean(layers: tuple[Layer, ...]) -> Layer:
    """One layer with the members' mean count in each cell, and in each magnitude bin."""
    cells = np.mean([layer.cell_counts * layer.magnitude_shares.sum() for layer in layers], axis=0)
    bins = np.sum([layer.cell_counts.sum() * layer.magnitude_shares for layer in layers], axis=0)
    return Layer(cells, bins / bins.sum())
