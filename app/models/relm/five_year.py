"""`five-year`: the long-term map of Ebel et al. (2007), from counts of past M ≥ 4.95 events."""

from dataclasses import asdict, dataclass

import numpy as np

from app.errors import NotEnoughData
from app.models.outlook import Chance
from app.models.protocols import Fit, ModelSpec, Parameters, Training
from app.models.ratemap import Layer, RateMap
from app.models.relm.counts import block_density
from app.models.relm.ebel import magnitude_law
from app.seismicity.arrays import Floats
from app.seismicity.history import History, Target
from app.seismicity.magnitudes import MagnitudeLaw
from app.seismicity.region import Region

COUNTED_FROM = 4.95
MIN_MAINSHOCKS = 20
_TARGETS: tuple[Target, ...] = ("mainshocks", "all")


@dataclass(frozen=True, eq=False)
class FiveYear:
    """Bins below 4.95 follow from the magnitude law, so that the map has the region's usual bins."""

    cell_rates_per_day: dict[Target, Floats]
    magnitudes: dict[Target, MagnitudeLaw]

    def parameters(self) -> Parameters:
        """Each target's magnitude law and its rate per day in each cell, as plain data."""
        return {
            "magnitudes": {target: asdict(law) for target, law in self.magnitudes.items()},
            "cell_rates_per_day": {
                target: rates.tolist() for target, rates in self.cell_rates_per_day.items()
            },
        }

    def rate_map(self, history: History, at_days: float, days: float, aftershocks: bool = True) -> RateMap:
        """Expected counts over `days`, of all earthquakes or of mainshocks, the same at any time."""
        target: Target = "all" if aftershocks else "mainshocks"
        edges = history.region.magnitude_edges
        layer = Layer(self.cell_rates_per_day[target] * days, self.magnitudes[target].shares(edges))
        return RateMap(history.region.grid, edges, (layer,))

    def chance_in(
        self, history: History, at_days: float, days: float, cell_shares: Floats, min_magnitude: float
    ) -> Chance:
        """The Poisson chance from `min_magnitude` up, in the share `cell_shares` (cells,) of each cell."""
        return self.rate_map(history, at_days, days).poisson_chance(cell_shares, min_magnitude)


def _fit(training: Training) -> Fit:
    region = training.region
    large = {target: training.targets(target).above(COUNTED_FROM) for target in _TARGETS}
    if len(large["mainshocks"]) < MIN_MAINSHOCKS:
        raise NotEnoughData("mainshocks of M4.95 or more", len(large["mainshocks"]), MIN_MAINSHOCKS)
    laws = {target: magnitude_law(training, target) for target in _TARGETS}
    rates = {}
    for target, events in large.items():
        counted_share = (
            laws[target].shares(region.magnitude_edges)[region.magnitude_edges >= COUNTED_FROM].sum()
        )
        rates[target] = (
            block_density(region.grid, events) * len(events) / training.observed_days / counted_share
        )
    return Fit(FiveYear(rates, laws), None, True, len(large["mainshocks"]))


def _load(region: Region, parameters: Parameters) -> FiveYear:
    return FiveYear(
        {target: np.array(parameters["cell_rates_per_day"][target]) for target in _TARGETS},
        {target: MagnitudeLaw(**parameters["magnitudes"][target]) for target in _TARGETS},
    )


FIVE_YEAR = ModelSpec(
    "five-year",
    "Counts where earthquakes of magnitude 5 or more have struck, and expects the same again. "
    "It is meant for periods of years, and ignores what has just happened.",
    _fit,
    _load,
    "all",
    max_days=3660,
    where=True,
    steady=True,
)
