"""What the maps of Ebel et al. (2007) share: one magnitude law, and aftershocks over a mainshock map."""

from abc import ABC, abstractmethod
from dataclasses import asdict, dataclass
from typing import Any

from app.models.outlook import Chance
from app.models.protocols import Parameters, Training
from app.models.ratemap import Layer, RateMap
from app.models.relm.aftershocks import Aftershocks
from app.seismicity.arrays import Floats
from app.seismicity.history import History, Target
from app.seismicity.magnitudes import MagnitudeLaw


def magnitude_law(training: Training, target: Target) -> MagnitudeLaw:
    """The Gutenberg–Richter law of `target`, by maximum likelihood or, if the region asks, least squares."""
    region = training.region
    estimate = (
        MagnitudeLaw.least_squares if region.least_squares_magnitudes else MagnitudeLaw.maximum_likelihood
    )
    return estimate(training.targets(target).magnitude, region.min_magnitude, region.corner_magnitude)


@dataclass(frozen=True)
class Sizes:
    """The magnitudes of mainshocks, and the aftershocks that follow any event."""

    magnitudes: MagnitudeLaw
    aftershocks: Aftershocks

    @classmethod
    def fit(cls, training: Training, mainshocks_per_day: Floats) -> "Sizes":
        """Fit both laws, given the background `mainshocks_per_day` of shape (cells,)."""
        law = magnitude_law(training, "mainshocks")
        return cls(law, Aftershocks.of(training, law.threshold, mainshocks_per_day))

    @classmethod
    def load(cls, parameters: Parameters) -> "Sizes":
        """The laws that `parameters` wrote."""
        return cls(MagnitudeLaw(**parameters["magnitudes"]), Aftershocks(**parameters["aftershocks"]))

    def parameters(self) -> Parameters:
        """Both laws as plain data."""
        return asdict(self)


class EbelMap(ABC):
    """A map model in which each bin takes the larger of its mainshock and aftershock counts."""

    sizes: Sizes

    @abstractmethod
    def mainshock_counts(
        self, history: History, at_days: float, days: float
    ) -> tuple[Floats, dict[str, Any]]:
        """The expected mainshocks in each cell, and the details to serve with them."""

    def rate_map(self, history: History, at_days: float, days: float, aftershocks: bool = True) -> RateMap:
        """Expected counts over `days`: in each bin the larger of the mainshock and aftershock counts."""
        region = history.region
        counts, details = self.mainshock_counts(history, at_days, days)
        layers = [Layer(counts, self.sizes.magnitudes.shares(region.magnitude_edges))]
        if aftershocks:
            layers.append(self.sizes.aftershocks.layer(history, at_days, days))
        return RateMap(region.grid, region.magnitude_edges, tuple(layers), "max", details)

    def chance_in(
        self, history: History, at_days: float, days: float, cell_shares: Floats, min_magnitude: float
    ) -> Chance:
        """The Poisson chance from `min_magnitude` up, in the share `cell_shares` (cells,) of each cell."""
        return self.rate_map(history, at_days, days).poisson_chance(cell_shares, min_magnitude)
