"""What a model is to the rest of the service.

A timing model answers "when", a map model answers "how many, where", and one class may do both. Either is
handed a `History` that holds nothing later than the forecast time, whether live, for a past time or in a
backtest. A forecast is for the events after `at_days`, up to and including `at_days + days`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol, runtime_checkable

from app.models.counts import CountDistribution
from app.models.outlook import Chance, Outlook
from app.models.ratemap import RateMap
from app.seismicity.arrays import Floats, Ints
from app.seismicity.catalog import Catalog
from app.seismicity.geodesy import Circle
from app.seismicity.history import History, Target
from app.seismicity.region import Region
from app.seismicity.zones import Axes

MIN_DAYS = 0.001
"""The shortest horizon of any model."""

DEFAULT_DAYS = (1.0, 5.0, 10.0)
"""The horizons of forecasts, publications and backtests, unless others are asked for."""

WHOLLY_INSIDE = 0.98
"""A circle with this share in a region counts as lying wholly in it."""

Parameters = dict[str, Any]
"""Plain JSON data. Keys that start with `cell_` hold a value per cell, and are left out of listings."""


class Model(Protocol):
    def parameters(self) -> Parameters:
        """All that `ModelSpec.load` needs to give the same forecasts."""


@runtime_checkable
class TimingModel(Model, Protocol):
    def outlook(self, history: History, at_days: float) -> Outlook:
        """The chances in the whole region from `at_days` on."""


@runtime_checkable
class MapModel(Model, Protocol):
    def rate_map(self, history: History, at_days: float, days: float, aftershocks: bool = True) -> RateMap:
        """Expected counts of all earthquakes or, without `aftershocks`, of mainshocks."""

    def chance_in(
        self, history: History, at_days: float, days: float, cell_shares: Floats, min_magnitude: float
    ) -> Chance:
        """The chance of any earthquake from the bin edge `min_magnitude` up, in a share of each cell."""


@runtime_checkable
class CountModel(Model, Protocol):
    def counts_in(
        self, history: History, at_days: float, days: float, cell_shares: Floats | None, min_magnitude: float
    ) -> CountDistribution:
        """The whole distribution behind `MapModel.chance_in`. Without `cell_shares`, for the whole region."""


@runtime_checkable
class CircleModel(Protocol):
    """A map model that resolves places within a cell, where a sequence's aftershocks may be packed."""

    def chance_in_circle(
        self, history: History, at_days: float, days: float, circle: Circle, min_magnitude: float
    ) -> Chance:
        """`MapModel.chance_in` for a circle that lies wholly in the region."""


@runtime_checkable
class MarkedModel(Protocol):
    def marks_of(self, events: Catalog) -> Ints:
        """Each event's position in the tuple that `Outlook.zones` returns."""


@dataclass(frozen=True)
class Training:
    """What a fit may see. Events before `start_days` may trigger and decluster, but are not fitted."""

    history: History
    """As it stood at `end_days`."""
    start_days: float
    end_days: float
    axes: Axes | None = None
    """The region's fixed axes; without them a model finds its own."""
    fitted: Mapping[str, Model] = field(default_factory=dict)
    """Models already fitted on this very window, by name, so that a blend need not fit them again."""
    intervals: bool = False
    """Also estimate the parameters' uncertainty, which takes longer than the fit."""

    @property
    def region(self) -> Region:
        """The region that is fitted."""
        return self.history.region

    @property
    def observed_days(self) -> float:
        """The window's covered time at the forecast threshold."""
        return self.history.coverage.observed_days(self.region.min_magnitude, self.start_days, self.end_days)

    def targets(self, target: Target) -> Catalog:
        """The forecast events in the covered parts of the window."""
        events = self.history.targets(target).between(self.start_days, self.end_days)
        return events[self.history.coverage.interval_of(self.region.min_magnitude, events.time_days) >= 0]


@dataclass(frozen=True)
class Fit:
    model: Model
    log_likelihood: float | None
    converged: bool
    event_count: int
    diagnostics: dict[str, Any] = field(default_factory=dict)
    """Plain JSON data about the fit, such as AIC and BIC."""
    window_days: tuple[float, float] | None = None
    """The period that the parameters come from, where that is not the training window."""


@dataclass(frozen=True)
class ModelSpec:
    """A model's entry in the registry."""

    name: str
    description: str
    """Two plain sentences for the public."""
    fit: Callable[[Training], Fit]
    """Raises `FitFailed`, or `NotEnoughData` with the number needed."""
    load: Callable[[Region, Parameters], Model]
    target: Target
    """What its answers to "when" count."""
    max_days: float
    when: bool = False
    where: bool = False
    slow: bool = False
    """Takes more than a few seconds to fit, so the service starts without it."""
    steady: bool = False
    """Gives the same answer whatever has just happened."""
    short_sighted: bool = False
    """Its maps lack the aftershocks of earthquakes still to come, which matter beyond some weeks."""
    borrowed_until_days: float | None = None
    """Its parameters come from elsewhere, and from the events up to this time."""
    other_target: Callable[[Model, History], TimingModel] | None = None
    """For a baseline: the same fit as a timing model of the target that is not `target`."""
    fit_format: int = 1
    """The `format` in the parameters of a new fit. Parameters without that key are of the first."""
    outdated_max_days: float | None = None
    """How far a fit of an earlier format reaches, where that is not `max_days`."""

    def outdated(self, parameters: Parameters) -> bool:
        """Whether a fit is of an older kind, which still answers but says so, and is soon refitted."""
        return bool(parameters.get("format", 1) < self.fit_format)

    @property
    def borrowed(self) -> bool:
        """Such a model is never refitted, and never stands in for the default one."""
        return self.borrowed_until_days is not None

    def counts(self, target: Target) -> bool:
        """Whether the model can forecast this target."""
        return target == self.target or self.other_target is not None
