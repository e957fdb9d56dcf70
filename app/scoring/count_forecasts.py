"""What scoring keeps of a map model's forecast of the number of earthquakes in the whole region."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from app.models.counts import CountDistribution
from app.models.protocols import CountModel, MapModel, ModelSpec
from app.models.ratemap import RateMap
from app.scoring.counts import FRACTILE_LEVELS
from app.scoring.shocks import Shock
from app.seismicity.arrays import Ints
from app.seismicity.history import History
from app.seismicity.magnitudes import BIN_WIDTH, LAST_EDGE, lower_edge

COUNT_DAYS = (1.0, 7.0)
"""The horizons at which counts are scored."""

_LARGE_EDGES = {"M5": 4.95, "M6": 5.95}


@dataclass(frozen=True, eq=False)
class CountForecast:
    """For the earthquakes above the region's threshold in (`at_days`, `at_days` + `days`]."""

    at_days: float
    days: float
    expected_count: float
    fractiles: Ints
    """The count at each of `FRACTILE_LEVELS`. Shape (197,)."""
    chances: dict[str, tuple[float, float]]
    """By name: a least magnitude, and the probability of at least one earthquake from it up."""
    shock: Shock | None = None
    """What prompted it, unless it is a daily forecast."""

    def plain(self) -> dict[str, Any]:
        """JSON data, without the forecast time and the shock."""
        return {
            "days": self.days,
            "expected_count": self.expected_count,
            "fractiles": self.fractiles.tolist(),
            "chances": {name: list(chance) for name, chance in self.chances.items()},
        }

    @classmethod
    def load(cls, plain: dict[str, Any], at_days: float, shock: Shock | None = None) -> "CountForecast":
        """The reverse of `plain`."""
        chances = {name: (edge, probability) for name, (edge, probability) in plain["chances"].items()}
        return cls(
            at_days, plain["days"], plain["expected_count"], np.array(plain["fractiles"]), chances, shock
        )


def count_horizons(spec: ModelSpec) -> tuple[float, ...]:
    """Those of `COUNT_DAYS` that the model reaches; none unless it makes maps."""
    return tuple(days for days in COUNT_DAYS if spec.where and days <= spec.max_days)


def forecast_counts(
    model: MapModel,
    history: History,
    at_days: float,
    days: float,
    shock: Shock | None = None,
    rate_map: RateMap | None = None,
) -> CountForecast:
    """Ask a model for its count distribution, and for its chances of M5, M6 and a shock larger than `shock`.

    Magnitudes outside the region's bins are skipped. A model without `counts_in` is Poisson on its map, and
    `rate_map` saves making that again.
    """
    above = _distributions(model, history, at_days, days, rate_map)
    lowest = float(history.region.magnitude_edges[0])
    edges = _LARGE_EDGES | ({"larger": round(lower_edge(shock.magnitude) + BIN_WIDTH, 2)} if shock else {})
    whole = above(lowest)
    chances = {
        name: (edge, float(above(edge).probability))
        for name, edge in edges.items()
        if lowest <= edge <= LAST_EDGE
    }
    return CountForecast(at_days, days, float(whole.mean), whole.quantiles(FRACTILE_LEVELS), chances, shock)


def _distributions(
    model: MapModel, history: History, at_days: float, days: float, rate_map: RateMap | None
) -> Callable[[float], CountDistribution]:
    """The count from any bin edge up."""
    if isinstance(model, CountModel):
        return lambda edge: model.counts_in(history, at_days, days, None, edge)
    counts = rate_map or model.rate_map(history, at_days, days)
    by_bin = counts.magnitude_counts()
    return lambda edge: CountDistribution.poisson(float(by_bin[counts.magnitude_edges > edge - 1e-6].sum()))
