"""The path and query parameters that several routes share."""

import re
from datetime import date, datetime
from typing import Annotated, Any

from fastapi import Depends, Path, Query, Request
from pydantic import BeforeValidator, FiniteFloat
from starlette.concurrency import run_in_threadpool

from app.config.regions import RegionConfig
from app.errors import UnknownName
from app.models.protocols import MIN_DAYS
from app.operations.forecasting.context import ForecastContext, context_at
from app.operations.service import Service
from app.seismicity.history import Target
from app.seismicity.times import parse_date, parse_time


def _time(value: Any) -> datetime:
    """The + of an offset arrives as a space unless the client has escaped it."""
    return parse_time(re.sub(r"(:\d\d(?:\.\d+)?) (\d\d(?::?\d\d)?)$", r"\1+\2", str(value)))


def _split(values: Any) -> list[str]:
    return [part for value in values for part in str(value).split(",")]


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(_service)]
Time = Annotated[datetime, BeforeValidator(_time)]
Date = Annotated[date, BeforeValidator(parse_date)]


def served_region(service: Service, region: str) -> RegionConfig:
    if region in service.config.regions:
        return service.config.regions[region]
    served = {config.name: config for config in service.served()}
    if region not in served:
        raise UnknownName("region", region, served)
    return served[region]


async def _region(request: Request, region: Annotated[str, Path(examples=["california"])]) -> RegionConfig:
    """Only a region that is not configured takes a look at the database, and so a thread."""
    service: Service = request.app.state.service
    return service.config.regions.get(region) or await run_in_threadpool(served_region, service, region)


TheRegion = Annotated[RegionConfig, Depends(_region)]
At = Annotated[
    Time | None,
    Query(description="The forecast time; by default now. The catalogue is taken as it was known then."),
]
Start = Annotated[Time | None, Query(description="Included. A bare date is midnight UTC.")]
End = Annotated[Time | None, Query(description="Not included.")]
ModelName = Annotated[
    str | None, Query(description="A name, or `best`; by default the region's.", max_length=80)
]
ModelPath = Annotated[str, Path(examples=["hmm-2"])]
Horizons = Annotated[
    list[FiniteFloat] | None,  # not within an inner Annotated, where older FastAPI does not see a list
    BeforeValidator(_split),
    Query(description="Horizons in days, repeated or with commas; by default 1,5,10."),
]
Days = Annotated[float, Query(ge=MIN_DAYS, le=3660, allow_inf_nan=False, description="The horizon in days.")]
Latitude = Annotated[float, Query(ge=-90, le=90, examples=[34.05])]
Longitude = Annotated[float, Query(ge=-360, le=360, examples=[-118.25])]
Magnitude = Annotated[float | None, Query(ge=-3, le=10, allow_inf_nan=False)]
TargetName = Annotated[
    Target | None, Query(description="Which earthquakes count; by default the model's own.")
]


def _moment(service: TheService, config: TheRegion, at: At = None) -> ForecastContext:
    return context_at(service, config, at)


TheMoment = Annotated[ForecastContext, Depends(_moment)]
