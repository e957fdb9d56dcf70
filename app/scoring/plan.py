"""What a backtest trains on, and when it forecasts."""

import math
from dataclasses import dataclass

import numpy as np

from app.errors import InvalidInput
from app.models.protocols import DEFAULT_DAYS, MIN_DAYS, ModelSpec, Training
from app.seismicity.arrays import Floats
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
    """By default those of 1, 5 and 10 days that the model allows. With none at all, only maps are scored."""
    hindsight: bool = False
    """Fit and forecast with the final catalogue and labels, as the papers did. This leaks the future."""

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
        count = max(math.ceil(self.end_days - self.start_days - 1e-9), 1)
        return self.start_days + np.arange(count, dtype=np.float64)

    def horizons_of(self, spec: ModelSpec) -> tuple[float, ...]:
        """The horizons at which a model's answers to "when" are judged."""
        if not spec.when:
            return ()
        if self.horizons_days is None:
            return tuple(days for days in DEFAULT_DAYS if days <= spec.max_days)
        if any(days > spec.max_days for days in self.horizons_days):
            raise InvalidInput(f"The longest horizon of {spec.name} is {spec.max_days:g} days.")
        return tuple(sorted({float(days) for days in self.horizons_days}))

    def training(self, timeline: Timeline) -> Training:
        """All that a fit for this backtest may see."""
        end = self.train_end_days
        history = timeline.latest().until(end, hindsight=True) if self.hindsight else timeline.at(end)
        return Training(history, self.train_start_days, end)
