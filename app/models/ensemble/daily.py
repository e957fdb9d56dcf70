"""A variant of ETAS for the next day alone, with a brief and a lasting kind of triggering.

It is fitted to what a forecast frozen at midnight can know, so its kernels take in the day's own cascades.
They describe no single generation of aftershocks, and cannot be simulated.
"""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from app.models.etas.fitting import untriggered
from app.models.etas.kernel import RATES_PER_DAY, Kernel
from app.models.etas.model import Etas
from app.models.etas.response import Response
from app.models.etas.search import Estimate, maximise
from app.models.etas.triggering import Triggering
from app.models.etas.window import Background, Window
from app.models.protocols import Parameters
from app.models.spatial_kernels import SCALES_KM, spread
from app.seismicity.arrays import Floats
from app.seismicity.catalog import reaches
from app.seismicity.history import History

_NAMES = "brief", "lasting"
_MOST_OFFSPRING = 5.0
_TARGET_SAY = 0.25
_MEMORY_DAYS, _FORGETTING_DAYS = 2048, 512
"""Older sources are dropped, a block at a time. They are left to the background and to ETAS itself."""

_SIZE_SCALE_KM, _SIZE_PRIOR_EVENTS = 16.0, 20.0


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


def fit_daily(window: Window, etas: Etas) -> tuple[Daily, Background, bool]:
    """Start from a model fitted on the same window. Also gives its background, and whether all converged."""
    chances = untriggered(window.likelihood(), etas.kernel, etas.cell_background[window.cells])
    background = window.background(chances, etas.smoothed.neighbour)
    brief = replace(etas.kernel, c_days=0.01, p=1.5, taper_days=10.0)
    lasting = replace(etas.kernel, c_days=3.0, p=1.1)
    start = Estimate((brief, lasting), float(etas.cell_background.sum()))
    likelihood, held_out = window.likelihood(daily=True), window.held_out(background)
    found = maximise(likelihood, held_out, etas.cascade.sizes, start, _MOST_OFFSPRING)
    responses = window.responses(likelihood, found, held_out, _TARGET_SAY)
    return Daily(etas, found.kernels, responses.each), background, found.converged and responses.converged


def size_factors(window: Window, etas: Etas) -> Floats:
    """The forecast events around each cell, over the number that its smaller events would imply."""
    region, events = etas.region, window.calm()
    large = reaches(events.magnitude, region.min_magnitude)
    amounts = np.column_stack((large, np.full(len(events), large.mean())))
    mixtures = np.outer(np.ones(len(events)), SCALES_KM == _SIZE_SCALE_KM)
    around = spread(region.grid, events.latitude, events.longitude, mixtures, amounts)
    observed, implied = around * 2 * np.pi * _SIZE_SCALE_KM**2 / region.grid.area_km2 + _SIZE_PRIOR_EVENTS
    return np.asarray(observed / implied)
