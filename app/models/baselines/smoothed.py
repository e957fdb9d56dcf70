"""Smoothed seismicity: the time-independent baseline for maps."""

from dataclasses import asdict, dataclass
from itertools import product

import numpy as np

from app.errors import NotEnoughData
from app.models.baselines.poisson import SteadyOutlook, steady_mainshocks
from app.models.completeness import completeness
from app.models.counts import CountDistribution
from app.models.outlook import Chance, Outlook
from app.models.protocols import Fit, ModelSpec, Parameters, Training
from app.models.ratemap import Layer, RateMap
from app.models.smoothing import neighbour_widths_km, shares, smooth
from app.seismicity.arrays import Floats
from app.seismicity.catalog import Catalog
from app.seismicity.grid import Grid
from app.seismicity.history import History, Target
from app.seismicity.magnitudes import MagnitudeLaw
from app.seismicity.region import Region

MIN_MAINSHOCKS = 20

_NEIGHBOURS = 1, 2, 4, 8, 16
_FLOORS = 0.003, 0.01, 0.03, 0.1, 0.3
_SMOOTHED_SHARE = 2 / 3  # of the mainshocks; the later ones are held out to choose the settings


@dataclass(frozen=True)
class _Steady(SteadyOutlook):
    def count_range(self, days: float) -> tuple[int, int] | None:
        return CountDistribution.poisson(self.expected_count(days)).chance().count_range


@dataclass(frozen=True, eq=False)
class Smoothed:
    """One pattern in space, with a rate and a magnitude law for each target."""

    region: Region
    cell_shares: Floats
    rates_per_day: dict[Target, float]
    laws: dict[Target, MagnitudeLaw]
    neighbour: int
    """Each kernel is as wide as the distance to this neighbour."""

    @classmethod
    def load(cls, region: Region, parameters: Parameters) -> "Smoothed":
        """The model that `parameters` wrote."""
        laws = {target: MagnitudeLaw(**law) for target, law in parameters["magnitudes"].items()}
        cell_shares = np.array(parameters["cell_shares"])
        return cls(region, cell_shares, parameters["rates_per_day"], laws, parameters["neighbour"])

    def parameters(self) -> Parameters:
        """The rates per day, the magnitude laws and each cell's share, as plain data."""
        return {
            "rates_per_day": dict(self.rates_per_day),
            "magnitudes": {target: asdict(law) for target, law in self.laws.items()},
            "neighbour": self.neighbour,
            "cell_shares": self.cell_shares.tolist(),
        }

    def outlook(self, history: History, at_days: float) -> Outlook:
        """A Poisson forecast of all earthquakes in the region, at their long-run rate."""
        return _Steady(self.rates_per_day["all"])

    def rate_map(self, history: History, at_days: float, days: float, aftershocks: bool = True) -> RateMap:
        """Expected counts over `days`: the long-run rate × the cell's share × the magnitude bin's share."""
        target: Target = "all" if aftershocks else "mainshocks"
        edges = self.region.magnitude_edges
        layer = Layer(self.rates_per_day[target] * days * self.cell_shares, self.laws[target].shares(edges))
        return RateMap(self.region.grid, edges, (layer,))

    def chance_in(
        self, history: History, at_days: float, days: float, cell_shares: Floats, min_magnitude: float
    ) -> Chance:
        """The Poisson chance from `min_magnitude` up, in the share `cell_shares` (cells,) of each cell."""
        return self.counts_in(history, at_days, days, cell_shares, min_magnitude).chance()

    def counts_in(
        self, history: History, at_days: float, days: float, cell_shares: Floats | None, min_magnitude: float
    ) -> CountDistribution:
        """The Poisson count from `min_magnitude` up, in a share of each cell; shares have shape (cells,)."""
        counts = self.rate_map(history, at_days, days).above(min_magnitude).cell_counts()
        return CountDistribution.poisson(float(counts.sum() if cell_shares is None else counts @ cell_shares))


def fit_smoothed(training: Training) -> Fit:
    """Smooth the mainshocks above completeness with adaptive kernels (Helmstetter et al., 2007).

    The neighbour number and the uniform floor are those under which the first two thirds of the mainshocks
    give the last third the highest likelihood.
    """
    history, region, grid = training.history, training.region, training.region.grid
    targets: dict[Target, Catalog] = {name: training.targets(name) for name in ("all", "mainshocks")}
    forecast_mainshocks = targets["mainshocks"]
    if len(forecast_mainshocks) < MIN_MAINSHOCKS or training.observed_days <= 0:
        raise NotEnoughData("mainshocks", len(forecast_mainshocks), MIN_MAINSHOCKS)
    complete = completeness(training)
    mainshocks = history.catalog[history.mainshock].between(training.start_days, training.end_days)
    sources = mainshocks.above(complete.magnitude)

    split_days = float(forecast_mainshocks.time_days[int(_SMOOTHED_SHARE * len(forecast_mainshocks))])
    earlier, later = sources.between(end_days=split_days), forecast_mainshocks.between(split_days)
    cells = grid.locate(later.latitude, later.longitude)
    trials = {neighbour: _smoothed_counts(grid, earlier, neighbour) for neighbour in _NEIGHBOURS}
    scores = {
        (neighbour, floor): float(np.log(shares(grid, trials[neighbour], floor)[cells]).mean())
        for neighbour, floor in product(_NEIGHBOURS, _FLOORS)
    }
    neighbour, floor = max(scores, key=scores.__getitem__)

    model = Smoothed(
        region,
        shares(grid, _smoothed_counts(grid, sources, neighbour), floor),
        {name: len(events) / training.observed_days for name, events in targets.items()},
        {
            name: MagnitudeLaw.maximum_likelihood(
                events.magnitude, region.min_magnitude, region.corner_magnitude
            )
            for name, events in targets.items()
        },
        neighbour,
    )
    events = targets["all"]
    rates = model.rates_per_day["all"] * model.cell_shares[grid.locate(events.latitude, events.longitude)]
    uniform = float(np.log(grid.area_km2[cells] / grid.area_km2.sum()).mean())
    diagnostics = {
        "completeness_magnitude": complete.magnitude,
        "smoothed_events": len(sources),
        "uniform_share": floor,
        "held_out_gain_over_uniform": scores[neighbour, floor] - uniform,
    }
    return Fit(model, float(np.log(rates).sum()) - len(events), True, len(events), diagnostics)


def _smoothed_counts(grid: Grid, events: Catalog, neighbour: int) -> Floats:
    if not len(events):
        return np.zeros(len(grid))
    widths_km = neighbour_widths_km(events, events, neighbour)
    return np.asarray(smooth(grid, events, widths_km, np.ones((len(events), 1)))[0])


SMOOTHED = ModelSpec(
    name="smoothed",
    description=(
        "Expects earthquakes where past ones were, at their long-term rate. "
        "It never changes from day to day, so it is the yardstick for the other maps."
    ),
    fit=fit_smoothed,
    load=Smoothed.load,
    target="all",
    max_days=3660,
    when=True,
    where=True,
    steady=True,
    other_target=steady_mainshocks,
)
