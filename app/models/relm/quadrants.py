"""`hmm-quadrants`: the eight-state model of Ebel et al. (2007) and its RELM map."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import ndtr

from app.models.hmm.fitting import fit_marked
from app.models.hmm.model import Hmm
from app.models.protocols import Fit, ModelSpec, Parameters, Training
from app.models.relm.ebel import EbelMap, Sizes
from app.seismicity.arrays import Floats
from app.seismicity.catalog import Catalog
from app.seismicity.geodesy import KM_PER_DEGREE
from app.seismicity.grid import Grid
from app.seismicity.history import History
from app.seismicity.region import Region

WIDTHS_KM = (5, 7, 10, 14, 20, 28, 40, 56, 80, 110, 160)
UNIFORM_SHARE = 0.01
"""Spread evenly over the region, so that no cell has rate zero."""
_FOLDS = 5


@dataclass(eq=False, kw_only=True)
class RelmModel(Hmm, EbelMap):
    """A cell's count is its quadrant's expected count times its share of the quadrant."""

    sizes: Sizes
    width_km: float
    cell_density: Floats

    def parameters(self) -> Parameters:
        """The hidden Markov model, the magnitude laws and the smoothed density, as plain data."""
        own = {"width_km": self.width_km, "cell_density": self.cell_density.tolist()}
        return super().parameters() | self.sizes.parameters() | own

    def mainshock_counts(
        self, history: History, at_days: float, days: float
    ) -> tuple[Floats, dict[str, Any]]:
        """Shape (cells,): each quadrant's expected mainshocks over `days`, shared out by the density."""
        assert self.marks is not None
        zone, weights = self.marks.zones.of_cells, self.outlook(history, at_days).weights
        expected = np.array([weights.expected_count(days, (mark,)) for mark in range(4)])
        return expected[zone] * self.cell_density / np.bincount(zone, self.cell_density)[zone], {}


def gaussian_density(grid: Grid, events: Catalog, width_km: float) -> Floats:
    """Each cell's share of a Gaussian around every event, integrated exactly. Sums to one."""
    columns, rows = (grid.cell_degrees * np.arange(count + 1) for count in grid.mask.shape)
    north = (grid.south + rows - events.latitude[:, None]) * KM_PER_DEGREE
    east = (grid.west + columns - grid.unwrap(events.longitude)[:, None]) * KM_PER_DEGREE
    east *= np.cos(np.radians(events.latitude))[:, None]
    mass = (np.diff(ndtr(east / width_km)).T @ np.diff(ndtr(north / width_km)))[grid.mask]
    return np.asarray(
        (1 - UNIFORM_SHARE) * mass / mass.sum() + UNIFORM_SHARE * grid.area_km2 / grid.area_km2.sum()
    )


def best_width_km(grid: Grid, events: Catalog) -> float:
    """The width under which each fifth of the events, in time order, is likeliest given the rest."""
    fold, cell = (
        np.arange(len(events)) * _FOLDS // len(events),
        grid.locate(events.latitude, events.longitude),
    )

    def held_out_likelihood(width_km: float) -> float:
        shares = (gaussian_density(grid, events[fold != k], width_km)[cell[fold == k]] for k in range(_FOLDS))
        return sum(float(np.log(share).sum()) for share in shares)

    return max(WIDTHS_KM, key=held_out_likelihood)


def _with_map(hmm: Hmm, sizes: Sizes, width_km: float, density: Floats) -> RelmModel:
    return RelmModel(
        hmm.chain,
        hmm.target,
        hmm.marks,
        hmm.first_event_days,
        sizes=sizes,
        width_km=width_km,
        cell_density=density,
    )


def _fit(training: Training) -> Fit:
    fit = fit_marked(training, "quadrants")
    assert isinstance(fit.model, Hmm)
    grid, mainshocks = training.region.grid, training.targets("mainshocks")
    width_km = best_width_km(grid, mainshocks)
    density = gaussian_density(grid, mainshocks, width_km)
    sizes = Sizes.fit(training, density * len(mainshocks) / training.observed_days)
    return replace(fit, model=_with_map(fit.model, sizes, width_km, density))


def _load(region: Region, parameters: Parameters) -> RelmModel:
    density = np.array(parameters["cell_density"])
    return _with_map(Hmm.load(region, parameters), Sizes.load(parameters), parameters["width_km"], density)


HMM_QUADRANTS = ModelSpec(
    "hmm-quadrants",
    "A busy and a quiet state for each quadrant set how many mainshocks to expect there, "
    "and past epicentres set where. Its map adds a standard aftershock pattern around recent earthquakes.",
    _fit,
    _load,
    "mainshocks",
    max_days=3660,
    when=True,
    where=True,
    short_sighted=True,
)
