"""What the routes and commands return about advisories. Times are ISO 8601 text in UTC.

A magnitude of 5 stands for the bins from 4.95 up.
"""

from dataclasses import dataclass
from typing import Any, Literal

from app.operations.answers import Answer, Earthquake

Status = Literal["active", "aftershock", "superseded", "expired", "withdrawn"]
Reason = Literal["first", "schedule", "revision", "aftershock", "late reports", "superseded", "withdrawn"]


@dataclass(frozen=True)
class Zone(Answer):
    """The circle in which earthquakes are counted."""

    latitude: float
    longitude: float
    radius_km: float


@dataclass(frozen=True)
class Observation(Answer):
    """The earthquakes in the circle since the mainshock."""

    magnitude: float
    count: int
    incomplete: bool
    """The catalogue misses earthquakes this small, so there were more."""


@dataclass(frozen=True)
class MagnitudeForecast(Answer):
    """The number of earthquakes of a magnitude or more in one period."""

    magnitude: float
    extrapolated: bool
    """Below the catalogue's completeness, so it rests on the Gutenberg–Richter law alone."""
    probability: float
    """Of at least one."""
    expected_count: float
    median: int
    count_range: tuple[int, int]
    """The central 95%."""
    fractiles: tuple[int, ...]
    """At the advisory's `fractile_levels`."""
    bar_percentages: tuple[int, ...]
    """The chances of 0, 1, 2 to 4, 5 to 9, 10 to 19, 20 to 49, ..., and 500 or more."""


@dataclass(frozen=True)
class Period(Answer):
    """A day, week, month or year from the forecast time, rounded up to ten minutes or, later, to the hour."""

    label: str
    days: float
    start: str
    end: str
    magnitudes: tuple[MagnitudeForecast, ...]
    """M3 to M7."""
    above_mainshock: MagnitudeForecast


@dataclass(frozen=True)
class BandPoint(Answer):
    """The count from the mainshock to `time`: what was observed, plus the forecast."""

    time: str
    low: int
    median: int
    high: int


@dataclass(frozen=True)
class Band(Answer):
    """The central 95% of the cumulative count, from the start of the periods to the end of `time_frame`."""

    magnitude: float
    """`aftershocks` holds every earthquake of this magnitude or more."""
    points: tuple[BandPoint, ...]


@dataclass(frozen=True)
class Duration(Answer):
    """How long the rate in the circle stays raised."""

    rate_ratio: float | None
    """The next day's rate over the usual one; null where the usual rate is not known."""
    raised_days: float | None
    """Until the rate is below twice the usual one; null if that is unknown or over 50 years away."""
    unlikely_days: float | None
    """Until the chance of M5 or more in a week is below 5%; null if that is over 50 years away."""


@dataclass(frozen=True)
class Headline(Answer):
    """The coming week in a few numbers."""

    magnitude: float
    """The smallest whole magnitude that is not extrapolated, which the next three fields count."""
    probability: float
    median: int
    count_range: tuple[int, int]
    probability_m5: float
    probability_larger: float
    """Of an earthquake at least as large as the mainshock."""


@dataclass(frozen=True)
class Version(Answer):
    """An issued advisory, which never changes."""

    version: int
    at: str
    reason: Reason
    status: Status
    model: str
    mainshock: Earthquake
    """As it was then known."""
    stale: bool
    headline: Headline | None
    content_hash: str


@dataclass(frozen=True)
class Advisory(Answer):
    """What may follow one earthquake. That of a deleted earthquake has no periods."""

    region: str | None
    """Null for one made from a file or straight from the event service."""
    event_id: str
    title: str
    status: Status
    """`aftershock` and `superseded` point to a larger earthquake. `expired` is over a year old."""
    see_instead: str | None
    """The id of the earthquake whose advisory speaks for this one."""
    swarm: bool
    """Several earthquakes of much the same size, in which no one is the mainshock."""
    model: str
    model_version: str
    at: str
    """The forecast time."""
    catalog_through: str | None
    stale: bool
    """`at` is more than an hour past `catalog_through`, so earthquakes may have been missed."""
    provisional_days: float
    """Earthquakes of this last stretch may not be reported yet, so its silence has lowered nothing."""
    simulated: bool
    in_sample: bool
    """The fit saw data from after `at`."""
    warnings: tuple[str, ...]
    summary: str
    mainshock: Earthquake
    circle: Zone
    completeness_magnitude: float | None = None
    time_frame: str = "1 Week"
    """The label of the period to lead with."""
    headline: Headline | None = None
    periods: tuple[Period, ...] = ()
    fractile_levels: tuple[float, ...] = ()
    duration: Duration | None = None
    observations: tuple[Observation, ...] = ()
    aftershocks: tuple[Earthquake, ...] = ()
    """Oldest first. Of a long sequence, the larger ones."""
    band: Band | None = None
    parameters: dict[str, Any] | None = None
    """What the model makes of this sequence."""
    next_issue_at: str | None = None
    version: int | None = None
    """Null unless this is an issued version."""
    versions: tuple[Version, ...] = ()
    """Those issued up to `at`, oldest first."""


@dataclass(frozen=True)
class AdvisoryEntry(Answer):
    """One sequence."""

    event_id: str
    title: str
    place: str
    """Such as "18 km NNE of Ridgecrest"."""
    country: str | None
    """That of the town in `place`, if it names one."""
    status: Status
    see_instead: str | None
    mainshock: Earthquake
    radius_km: float
    latest: Version | None
    """Null if none was issued, as for an earthquake from before the service ran. `link` answers even so."""
    link: str


@dataclass(frozen=True)
class Advisories(Answer):
    """A page of a region's sequences."""

    region: str
    simulated: bool
    catalog_through: str | None
    stale: bool
    min_magnitude: float
    """Earthquakes from this magnitude up get an advisory."""
    advisories: tuple[AdvisoryEntry, ...]
    """Newest first."""
    next: str | None
    """The `cursor` of the next page."""
    warnings: tuple[str, ...] = ()
    """Doubts about the coverage that this rests on."""
