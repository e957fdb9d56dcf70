"""The tables and keys of the TOML file."""

from datetime import date, datetime, time
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import shapely
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, SecretStr, model_validator

from app.config.presets import PRESETS
from app.config.settings import HttpUrl
from app.models.protocols import MIN_DAYS
from app.models.reasenberg_jones.regimes import DEFAULT_REGIME, REGIMES
from app.models.registry import MODELS
from app.seismicity.event_types import type_named
from app.seismicity.grid import Ring
from app.seismicity.times import parse_time
from app.sources.dialects import DIALECTS


def _moment(value: Any) -> datetime:
    if not isinstance(value, str | date):
        raise ValueError("must be a date such as 1972-01-01")
    return parse_time(value if isinstance(value, str) else value.isoformat())


def _time_of_day(value: Any) -> time:
    try:
        parsed = value if isinstance(value, time) else time.fromisoformat(value)
    except (TypeError, ValueError):
        raise ValueError('must be a UTC time of day such as "06:30"') from None
    if parsed.utcoffset() or parsed.second or parsed.microsecond:
        raise ValueError("must be in UTC and on a whole minute")
    return parsed


def _ring(corners: Ring) -> Ring:
    """Each edge takes the shorter way round, so a polygon may cross 180°."""
    ring = [corners[0]]
    turns = 0
    for (before, _), (longitude, latitude) in pairwise(corners):
        if abs(longitude - before) != 360:  # a band around the whole Earth stays one
            turns -= round((longitude - before) / 360)
        ring.append((longitude + 360 * turns, latitude))
    if min(longitude for longitude, _ in ring) < -180:
        ring = [(longitude + 360, latitude) for longitude, latitude in ring]
    if len(set(ring)) < 3 or not shapely.Polygon(ring).is_valid:
        raise ValueError("must enclose an area, and its edges must not cross")
    return tuple(ring)


def _one_of(known: Any) -> AfterValidator:
    def check(name: str) -> str:
        if name not in known:
            raise ValueError(f"{name!r} is none of {', '.join(known)}")
        return name

    return AfterValidator(check)


Latitude = Annotated[float, Field(ge=-90, le=90, strict=True)]
Longitude = Annotated[float, Field(ge=-360, le=360, strict=True)]
Magnitude = Annotated[float, Field(ge=-2, le=8, strict=True)]
Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]{0,59}$")]
Instant = Annotated[datetime, BeforeValidator(_moment)]
EventType = Annotated[str, Field(min_length=1), AfterValidator(type_named)]
Polygon = Annotated[
    tuple[tuple[Longitude, Latitude], ...], Field(min_length=3, max_length=10_000), AfterValidator(_ring)
]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)


class BoxTable(Table):
    south: Latitude
    north: Latitude
    west: Longitude
    east: Longitude

    @model_validator(mode="after")
    def _has_area(self) -> Self:
        if self.south >= self.north:
            raise ValueError("south must be less than north")
        if self.west == self.east or not -360 < self.east - self.west <= 360:
            raise ValueError("west and east must differ, by 360 at most")
        return self


class RegionTable(Table):
    preset: Annotated[str, _one_of(PRESETS)] | None = None
    box: BoxTable | None = None
    polygon: Polygon | None = None
    title: str | None = Field(None, max_length=200)
    min_magnitude: Magnitude | None = None
    catalog_min_magnitude: Magnitude | None = None
    advisory_min_magnitude: float | None = Field(None, ge=-2, le=10, strict=True)
    aftershock_regime: Annotated[str, _one_of(REGIMES)] = DEFAULT_REGIME
    max_depth_km: float | None = Field(None, gt=0, le=1000)
    include_types: list[EventType] = Field([], max_length=100)
    exclude_types: list[EventType] = Field([], max_length=100)
    margin_degrees: float = Field(0.5, ge=0, le=10)
    cell_degrees: float | None = Field(None, ge=0.001, le=10)
    history_start: Instant | None = None
    train_start: Instant | None = None
    fdsn_url: HttpUrl | None = None
    fdsn_dialect: Annotated[str, _one_of(["auto", *DIALECTS])] = "auto"
    foreshock_fraction: float = Field(1.0, ge=0, le=1)
    triggered_days: float = Field(0, ge=0, le=365)
    publish_at: Annotated[time, BeforeValidator(_time_of_day)] = time(0)
    refit_days: float = Field(30, ge=0, le=36_500)
    corner_magnitude: float | None = Field(None, ge=5, le=10)
    magnitude_fit: Literal["maximum-likelihood", "least-squares"] = "maximum-likelihood"
    zones: dict[Annotated[str, Field(min_length=1, max_length=60)], Polygon] = Field({}, max_length=8)
    models: list[Annotated[str, _one_of(MODELS)]] | None = Field(None, min_length=1)


class WebhookTable(Table):
    url: HttpUrl
    secret: SecretStr | None = Field(None, min_length=1)
    secret_env: str | None = None
    regions: list[Name] | None = None
    publications: bool = True
    advisories: bool = False
    threshold: float | None = Field(None, gt=0, lt=1)
    days: float = Field(1, ge=MIN_DAYS, le=30)
    target: Literal["mainshocks", "all"] = "all"


class ConfigFile(Table):
    regions: dict[Name, RegionTable] | None = None
    webhooks: dict[Name, WebhookTable] = {}
