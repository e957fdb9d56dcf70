"""Forecasts from an `etas` fit of the first format."""

from dataclasses import asdict, dataclass
from functools import cached_property

import numpy as np

from app.models.baselines.smoothed import Smoothed
from app.models.legacy.branching import Cascade, Sizes
from app.models.legacy.covariates import Response
from app.models.legacy.kernel import RATES_PER_DAY, Kernel
from app.models.legacy.outlook import ClusteredOutlook, Scatter
from app.models.legacy.simulation import Simulation
from app.models.legacy.sources import Network
from app.models.legacy.triggering import Triggering
from app.models.outlook import Chance
from app.models.protocols import Parameters
from app.models.ratemap import Layer, RateMap
from app.seismicity.arrays import Floats
from app.seismicity.catalog import Catalog
from app.seismicity.history import History
from app.seismicity.magnitudes import MagnitudeLaw
from app.seismicity.region import Region


@dataclass(frozen=True, eq=False)
class Etas:
    """Rates count the events from the completeness magnitude up; `target_share` of them are forecast."""

    region: Region
    network: Network
    kernel: Kernel
    cell_background: Floats
    """Events per day that nothing in the catalogue triggered."""
    target_share: float
    law: MagnitudeLaw
    smoothed: Smoothed
    """Gives the maps of mainshocks, and the usual rate."""
    response: Response | None = None
    """Refines the kernel for each recorded event. Future events, whose surroundings are unknown, keep it."""

    @classmethod
    def load(cls, region: Region, parameters: Parameters) -> "Etas":
        return cls(
            region,
            Network(**parameters["network"]),
            Kernel(**parameters["kernel"]),
            np.array(parameters["cell_background"]),
            parameters["target_share"],
            MagnitudeLaw(**parameters["magnitudes"]),
            Smoothed.load(
                region, parameters["smoothed"] | {"cell_shares": parameters["cell_mainshock_shares"]}
            ),
            Response.load(parameters.get("response")),
        )

    def parameters(self) -> Parameters:
        smoothed = self.smoothed.parameters()
        return {
            "network": asdict(self.network),
            "kernel": asdict(self.kernel),
            "response": self.response and self.response.parameters(),
            "branching_ratio": self.cascade.branching_ratio,
            "background_per_day": float(self.cell_background.sum()),
            "target_share": self.target_share,
            "magnitudes": asdict(self.law),
            "cell_background": self.cell_background.tolist(),
            "cell_mainshock_shares": smoothed.pop("cell_shares"),
            "smoothed": smoothed,
        }

    def outlook(self, history: History, at_days: float) -> ClusteredOutlook:
        seen_days = seen_until(history, at_days)
        pending = self.triggering.totals(history.catalog, seen_days) + self._from_holes(history, seen_days)
        state = np.append(pending, self.cell_background.sum())
        return ClusteredOutlook(self.cascade, self.cascade.advance(state, at_days - seen_days))

    def rate_map(self, history: History, at_days: float, days: float, aftershocks: bool = True) -> RateMap:
        if not aftershocks:
            return self.smoothed.rate_map(history, at_days, days, aftershocks=False)
        seen_days = seen_until(history, at_days)
        lead_days = at_days - seen_days
        direct = np.append(np.exp(-RATES_PER_DAY * lead_days) * -np.expm1(-RATES_PER_DAY * days), days)
        later = np.maximum(self.cascade.counts(lead_days, days) - direct, 0.0)
        first, parents = self._maps(history, seen_days, np.column_stack((direct, later)))
        return self.map_of(self.target_share * (first + self.scatter.children(parents)))

    def map_of(self, cell_counts: Floats) -> RateMap:
        edges = self.region.magnitude_edges
        return RateMap(self.region.grid, edges, (Layer(cell_counts, self.law.shares(edges)),))

    def chance_in(
        self, history: History, at_days: float, days: float, cell_shares: Floats, min_magnitude: float
    ) -> Chance:
        rate_map = self.rate_map(history, at_days, days)
        return self.outlook(history, at_days).chance_in(
            rate_map, days, self.scatter, cell_shares, min_magnitude
        )

    def simulate(self, history: History, at_days: float, days: float, count: int, seed: int) -> list[Catalog]:
        """`count` possible futures, each holding the events that the region forecasts."""
        seen_days = seen_until(history, at_days)
        pending = self._maps(history, seen_days, np.eye(len(RATES_PER_DAY) + 1))
        simulation = Simulation(self.region, self.kernel, self.cascade.sizes, np.random.default_rng(seed))
        return simulation.catalogs(pending, seen_days, at_days, at_days + days, count)

    @cached_property
    def cascade(self) -> Cascade:
        sizes = Sizes.of(self.network, self.law, self.target_share, self.region.magnitude_edges)
        return Cascade(self.kernel, sizes)

    @cached_property
    def triggering(self) -> Triggering:
        return Triggering(self.region.grid, self.network, self.kernel, self.response)

    @cached_property
    def plain_triggering(self) -> Triggering:
        """Without the response."""
        return Triggering(self.region.grid, self.network, self.kernel) if self.response else self.triggering

    @cached_property
    def scatter(self) -> Scatter:
        sizes = self.cascade.sizes
        children = sizes.shares * self.kernel.offspring(sizes.magnitudes)
        return Scatter(self.region.grid, children @ self.kernel.mixtures(sizes.magnitudes) / children.sum())

    def _maps(self, history: History, seen_days: float, factors: Floats) -> Floats:
        """Shape (layers, cells): each cell's state, times `factors` (state, layers)."""
        unseen = self._from_holes(history, seen_days) @ factors[:-1] / self.cell_background.sum()
        steady = np.outer(factors[-1] + unseen, self.cell_background)
        return self.triggering.maps(history.catalog, seen_days, factors[:-1]) + steady

    def _from_holes(self, history: History, seen_days: float) -> Floats:
        """The aftershocks still due from holes in the coverage, had those held the usual number of events."""
        covered = np.ravel(history.coverage.intervals(self.region.min_magnitude, end_days=seen_days))
        left = np.exp(-np.outer(seen_days - covered[1:-1], RATES_PER_DAY))
        usual_per_day = self.smoothed.rates_per_day["all"] / self.target_share
        per_day = usual_per_day * self.cascade.branching_ratio * self.kernel.decay_shares
        return np.asarray(per_day * (left[1::2] - left[::2]).sum(axis=0) / RATES_PER_DAY)


def seen_until(history: History, at_days: float) -> float:
    """The time from which events are forecast, not read: the end of the coverage, or a later event."""
    known = history.catalog.time_days[: history.catalog.time_days.searchsorted(at_days, "right")]
    covered = history.coverage.until(at_days).through_days(history.region.min_magnitude)
    return at_days if covered is None else float(known[-1:].max(initial=covered))
