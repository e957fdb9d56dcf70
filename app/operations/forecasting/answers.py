"""What the routes and commands return about forecasts. Times are ISO 8601 text in UTC."""

from dataclasses import dataclass

from app.models.outlook import State, ZoneChance
from app.operations.answers import Answer, Earthquake
from app.seismicity.history import Target


@dataclass(frozen=True)
class Header(Answer):
    region: str
    model: str
    model_version: str
    at: str
    """The forecast time."""
    target: Target
    """Whether only mainshocks are counted, or all earthquakes."""
    min_magnitude: float
    catalog_through: str
    """The time up to which the catalogue is whole."""
    stale: bool
    """`at` is more than an hour past `catalog_through`, so earthquakes may have been missed."""
    simulated: bool
    in_sample: bool
    """The fit saw data from after `at`."""
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Chances(Answer):
    days: float
    probability: float
    """Of at least one event."""
    expected_count: float
    count_range: tuple[int, int] | None
    """The central 95% of the count, from models that allow for clustering."""
    baseline_probability: float | None
    """By the Poisson model of the same target."""
    usual_probability: float | None
    """The share of past periods of this length that held such an event."""


@dataclass(frozen=True)
class ZoneChances(ZoneChance):
    usual_probability: float | None


@dataclass(frozen=True)
class Horizon(Chances):
    zones: tuple[ZoneChances, ...]
    magnitude_classes: tuple[ZoneChances, ...]


@dataclass(frozen=True)
class WaitingTime(Answer):
    """From `at` to the next event."""

    mean_days: float
    variance_days2: float
    quantiles_days: dict[str, float]


@dataclass(frozen=True)
class AllEarthquakes(Answer):
    """The chance of any earthquake above the threshold, aftershocks included."""

    model: str
    model_version: str
    target: Target
    in_sample: bool
    horizons: tuple[Chances, ...]


@dataclass(frozen=True)
class Forecast(Header):
    last_event: Earthquake | None
    """The latest event of the target."""
    elapsed_days: float | None
    states: tuple[State, ...]
    horizons: tuple[Horizon, ...]
    waiting_time: WaitingTime
    all_earthquakes: AllEarthquakes | None
    """Beside a mainshock forecast, from the region's best map model."""
    summary: str


@dataclass(frozen=True)
class WaitPoint(Answer):
    elapsed_days: float
    """Since the last event, should none come before then."""
    mean_days: float


@dataclass(frozen=True)
class WaitingAnswer(WaitingTime, Header):
    elapsed_days: float | None
    curve: tuple[WaitPoint, ...]


@dataclass(frozen=True)
class PlaceProbability(Header):
    latitude: float
    longitude: float
    radius_km: float
    days: float
    share_in_region: float
    """How much of the circle lies in the region. Only that part is counted."""
    probability: float
    expected_count: float
    count_range: tuple[int, int] | None
    baseline_probability: float | None
    """The usual value: the same chance by the `smoothed` model."""
    ratio: float | None
    summary: str


@dataclass(frozen=True)
class DayChance(Answer):
    days: float
    probability: float


@dataclass(frozen=True)
class HistoryPoint(Answer):
    at: str
    horizons: tuple[DayChance, ...]
    states: tuple[State, ...]
    model_version: str
    stale: bool
    in_sample: bool
    model: str | None = None
    """The model of that day. It varies where the best one was asked for."""


@dataclass(frozen=True)
class ForecastHistory(Answer):
    region: str
    model: str
    target: Target
    min_magnitude: float
    simulated: bool
    start: str
    end: str
    baseline: tuple[DayChance, ...]
    """By the present Poisson model of the same target."""
    usual: tuple[DayChance, ...]
    """The share of past periods of each length that held such an event."""
    points: tuple[HistoryPoint, ...]
    """One a day, each with the catalogue and labels as they stood."""
    warnings: tuple[str, ...] = ()
