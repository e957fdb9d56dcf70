"""The parts of the ensemble's first day: two more kernels, their weights, and a calibration factor."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.ndimage import gaussian_filter

from app.models.legacy.covariates import Response
from app.models.legacy.etas import Etas
from app.models.legacy.kernel import RATES_PER_DAY, Kernel
from app.models.legacy.triggering import Triggering
from app.models.protocols import Parameters
from app.models.spatial_kernels import middle_cell_km
from app.seismicity.arrays import Floats
from app.seismicity.catalog import reaches
from app.seismicity.grid import Grid
from app.seismicity.history import History

_NAMES = "brief", "lasting"
_MEMORY_DAYS, _FORGETTING_DAYS = 2048, 512
"""Older sources are dropped, a block at a time. They are left to the background and to ETAS itself."""


_MOST_LOG_FACTOR = 1.5

_RUNGS = RATES_PER_DAY.searchsorted([2.7, 0.36, 0.049])
MEMORIES_DAYS = 1 / RATES_PER_DAY[_RUNGS]
"""The past fades exponentially over each of these: about nine hours, three days and twenty days."""

_LONGEST_DAYS = 10 * MEMORIES_DAYS.max()
_AROUND_KM = 16.0


@dataclass(frozen=True, eq=False)
class Daily:
    etas: Etas
    kernels: tuple[Kernel, ...]
    responses: tuple[Response | None, ...]

    @classmethod
    def load(cls, etas: Etas, parameters: Parameters) -> "Daily":
        return cls(
            etas,
            tuple(Kernel(**parameters[f"{name}_kernel"]) for name in _NAMES),
            tuple(Response.load(parameters.get(f"{name}_response")) for name in _NAMES),
        )

    def parameters(self) -> Parameters:
        parameters: Parameters = {}
        for name, kernel, response in zip(_NAMES, self.kernels, self.responses, strict=True):
            parameters[f"{name}_kernel"] = asdict(kernel)
            parameters[f"{name}_response"] = response and response.parameters()
        return parameters

    def counts(self, history: History, at_days: float) -> list[Floats]:
        """For each kernel, the forecast events that it expects in each cell within a day."""
        in_a_day = self.etas.target_share * -np.expm1(-RATES_PER_DAY)[:, None]
        triggerings = self._since((at_days - _MEMORY_DAYS) // _FORGETTING_DAYS * _FORGETTING_DAYS)
        return [triggering.maps(history.catalog, at_days, in_a_day)[0] for triggering in triggerings]

    @cached_property
    def _since(self) -> Callable[[float], list[Triggering]]:
        """Two are kept, so that a question about the past does not undo the sums for the present."""
        grid, network = self.etas.region.grid, self.etas.network
        parts = list(zip(self.kernels, self.responses, strict=True))
        return lru_cache(2)(lambda days: [Triggering(grid, network, *part, days) for part in parts])


@dataclass(frozen=True, eq=False)
class Blend:
    knots: Floats
    """Levels of activity. Weights are linear between them, and constant beyond."""
    weights: Floats
    """Shape (members, knots)."""

    def counts(self, members: Floats, activity: Floats) -> Floats:
        weights = [np.interp(activity, self.knots, row) for row in self.weights]
        return np.asarray((weights * members).sum(axis=0))


@dataclass(frozen=True, eq=False)
class Tilt:
    level: float
    slopes: Floats

    def factors(self, signs: Floats) -> Floats:
        """`signs` has shape (signs, cells). The factor is bounded, for days unlike any that were fitted."""
        logs = self.level + self.slopes @ signs
        return np.asarray(np.exp(np.clip(logs, -_MOST_LOG_FACTOR, _MOST_LOG_FACTOR)))


def lately(etas: Etas, history: History, at_days: float) -> tuple[Floats, Floats]:
    """The observed and the expected numbers of events, each of shape (memories, cells)."""
    grid, catalog = etas.region.grid, history.catalog
    rows = catalog.span(at_days - _LONGEST_DAYS, np.nextafter(at_days, np.inf))
    counted = (history.cell[rows] >= 0) & reaches(catalog.magnitude[rows], etas.network.completeness)
    cells, ages = history.cell[rows][counted], at_days - catalog.time_days[rows][counted]
    observed = [np.bincount(cells, np.exp(-ages / memory), len(grid)) for memory in MEMORIES_DAYS]
    triggered = etas.plain_triggering.maps(catalog, at_days, _looking_back(etas.kernel.decay_shares))
    expected = np.maximum(triggered, 0.0) + np.outer(MEMORIES_DAYS, etas.cell_background)
    return _around(grid, np.array(observed, dtype=np.float64)), _around(grid, expected)


def _looking_back(shares: Floats) -> Floats:
    """Shape (rates, memories): from the aftershocks still to come, the faded number of those already due.

    A unit that decays at rate r, faded at rate m, has given r (e^−mt − e^−rt) / (r − m). Where r is m, that
    is taken as half the difference between the decays on either side.
    """
    factors = np.zeros((len(RATES_PER_DAY), len(_RUNGS)))
    for column, rung in zip(factors.T, _RUNGS, strict=True):
        gaps = RATES_PER_DAY - RATES_PER_DAY[rung]
        gaps[rung] = np.inf
        column[:] = -RATES_PER_DAY / gaps
        column[rung] = -(column @ shares) / shares[rung]
        column[[rung - 1, rung + 1]] += [0.5, -0.5] * (shares[rung] / shares[[rung - 1, rung + 1]])
    return factors


def _around(grid: Grid, counts: Floats) -> Floats:
    """Sums weighted by a Gaussian of the distance, in which a cell's own events count in full."""
    across, along = (_AROUND_KM / km for km in middle_cell_km(grid))
    lattice = np.zeros((len(counts), *grid.mask.shape))
    lattice[:, grid.mask] = counts
    smooth = gaussian_filter(lattice, (0, across, along), mode="constant", truncate=3.0)
    return np.asarray(smooth[:, grid.mask] * max(2 * np.pi * across * along, 1.0))
