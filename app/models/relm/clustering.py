"""`clustering`: Map0 to Map4 of Ebel et al. (2007), chosen by the time since the last mainshock."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from app.errors import NotEnoughData
from app.models.protocols import Fit, ModelSpec, Parameters, Training
from app.models.relm.counts import block_density
from app.models.relm.ebel import EbelMap, Sizes
from app.seismicity.arrays import Floats, Ints
from app.seismicity.history import History
from app.seismicity.region import Region

MIN_MAINSHOCKS = 50
CLUSTER_DAYS = 5.0
"""A mainshock that follows another within this time counts towards the pattern of Map1 to Map4."""


def map_number(elapsed_days: Floats) -> Ints:
    """1 in the first 24 hours after a mainshock, and so on to 4; 0 from 96 hours on."""
    return np.where(elapsed_days < 4, np.floor(np.minimum(elapsed_days, 4)) + 1, 0).astype(np.int64)


@dataclass(eq=False)
class Clustering(EbelMap):
    sizes: Sizes
    rates_per_day: Floats
    """Of Map0 to Map4."""
    cell_lone: Floats
    cell_clustered: Floats

    def parameters(self) -> Parameters:
        """The five rates per day, the two patterns and the magnitude laws, as plain data."""
        arrays = {
            name: getattr(self, name).tolist() for name in ("rates_per_day", "cell_lone", "cell_clustered")
        }
        return self.sizes.parameters() | arrays

    def mainshock_counts(
        self, history: History, at_days: float, days: float
    ) -> tuple[Floats, dict[str, Any]]:
        """Shape (cells,): the mainshocks that the map in force expects over `days`; and that map's name."""
        times = history.targets("mainshocks").time_days
        number = int(map_number(np.array([at_days - times[-1] if len(times) else np.inf]))[0])
        pattern = self.cell_clustered if number else self.cell_lone
        return pattern * self.rates_per_day[number] * days, {"map_in_force": f"Map{number}"}


def _fit(training: Training) -> Fit:
    """Each map's rate is the mean number of mainshocks on the training days on which it was in force."""
    region, mainshocks = training.region, training.targets("mainshocks")
    if len(mainshocks) < MIN_MAINSHOCKS:
        raise NotEnoughData("mainshocks in the training window", len(mainshocks), MIN_MAINSHOCKS)
    times, mean_rate = mainshocks.time_days, len(mainshocks) / training.observed_days
    midnights = np.arange(np.ceil(times[0]), np.floor(training.end_days))
    midnights = midnights[
        training.history.coverage.covers(region.min_magnitude, midnights - 4, midnights + 1)
    ]
    before = times.searchsorted(midnights, side="right")
    number, count = (
        map_number(midnights - times[before - 1]),
        times.searchsorted(midnights + 1, side="right") - before,
    )
    # One mainshock at the mean rate is added to each map, so that a rare one is neither zero nor wild.
    rates = (np.bincount(number, count, 5) + 1) / (np.bincount(number, minlength=5) + 1 / mean_rate)

    clustered = np.diff(times, prepend=-np.inf) <= CLUSTER_DAYS
    patterns = (block_density(region.grid, mainshocks[rows]) for rows in (~clustered, clustered))
    sizes = Sizes.fit(training, block_density(region.grid, mainshocks) * mean_rate)
    diagnostics = {"days_in_force": np.bincount(number, minlength=5).tolist(), "mean_rate_per_day": mean_rate}
    return Fit(Clustering(sizes, rates, *patterns), None, True, len(mainshocks), diagnostics)


def _load(region: Region, parameters: Parameters) -> Clustering:
    arrays = (np.array(parameters[name]) for name in ("rates_per_day", "cell_lone", "cell_clustered"))
    return Clustering(Sizes.load(parameters), *arrays)


CLUSTERING = ModelSpec(
    "clustering",
    "One of five fixed maps is in force, depending on how many days have passed since the last mainshock. "
    "A standard aftershock pattern is added around recent earthquakes.",
    _fit,
    _load,
    "all",
    max_days=1,
    where=True,
    short_sighted=True,
)
