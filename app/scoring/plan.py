"""What a backtest trains on, and when it forecasts."""

import math
from dataclasses import dataclass

import numpy as np

from app.errors import InvalidInput
from app.models.protocols import DEFAULT_DAYS, MIN_DAYS, ModelSpec, Training
from app.scoring.shocks import LargeShocks, large_magnitude, large_shocks
from app.seismicity.arrays import Floats
from app.seismicity.magnitudes import TOP_MAGNITUDE
from app.seismicity.region import Region
from app.seismicity.timeline import Timeline
from app.seismicity.times import iso


@dataclass(frozen=True)
class Plan:
    """One forecast a day from `start_days` up to, but not including, `end_days`."""

    start_days: float
    end_days: float
    train_start_days: float
    train_end_days: float
    horizons_days: tuple[float, ...] | None = None
    """By default those of 1, 5 and 10 days that the model allows. With none, timing is not scored."""
    hindsight: bool = False
    """Fit and forecast with the final catalogue and labels, as the papers did. This leaks the future."""
    large_magnitude: float | None = None
    """Counts are also forecast after shocks of this magnitude; by default two above the threshold."""

    def __post_init__(self) -> None:
        if not all(
            map(math.isfinite, (self.start_days, self.end_days, self.train_start_days, self.train_end_days))
        ):
            raise InvalidInput("A backtest needs finite times.")
        if self.end_days <= self.start_days:
            raise InvalidInput(f"The backtest must end after its start, {iso(self.start_days)}.")
        if self.train_end_days > self.start_days:
            raise InvalidInput(
                f"Training must end by the start of the backtest, {iso(self.start_days)}, "
                "or the model would be tested on events it was fitted to."
            )
        if self.train_end_days <= self.train_start_days:
            raise InvalidInput(f"Training must start before its end, {iso(self.train_end_days)}.")
        if not all(MIN_DAYS <= days < math.inf for days in self.horizons_days or ()):
            raise InvalidInput(f"A horizon must be a positive number of days, {MIN_DAYS:g} at least.")

    @property
    def times_days(self) -> Floats:
        """The daily forecast times, in days since 1970. Shape (forecasts,)."""
        count = max(math.ceil(self.end_days - self.start_days - 1e-9), 1)
        return self.start_days + np.arange(count, dtype=np.float64)

    def horizons_of(self, spec: ModelSpec) -> tuple[float, ...]:
        """The horizons, in days, at which a model's chance of at least one event is scored."""
        if not spec.when:
            return ()
        if self.horizons_days is None:
            return tuple(days for days in DEFAULT_DAYS if days <= spec.max_days)
        if any(days > spec.max_days for days in self.horizons_days):
            raise InvalidInput(f"The longest horizon of {spec.name} is {spec.max_days:g} days.")
        return tuple(sorted({float(days) for days in self.horizons_days}))

    def shock_magnitude(self, region: Region) -> float:
        """The least magnitude of a large shock, which must be one that the region forecasts."""
        if self.large_magnitude is None:
            return large_magnitude(region)
        if not region.min_magnitude <= self.large_magnitude <= TOP_MAGNITUDE:
            raise InvalidInput(
                f"The magnitude of a large shock must lie from the region's threshold of "
                f"{region.min_magnitude:g} to {TOP_MAGNITUDE:g}; it is {self.large_magnitude:g}."
            )
        return self.large_magnitude

    def shocks(self, timeline: Timeline) -> LargeShocks:
        """The large shocks of the period, each at the lags at which it was known."""
        known = Timeline.of(timeline.latest()) if self.hindsight else timeline
        return large_shocks(known, self.shock_magnitude(timeline.region), self.start_days, self.end_days)

    def training(self, timeline: Timeline) -> Training:
        """All that a fit for this backtest may see."""
        end = self.train_end_days
        history = timeline.latest().until(end, hindsight=True) if self.hindsight else timeline.at(end)
        return Training(history, self.train_start_days, end)
