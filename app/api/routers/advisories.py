from typing import Annotated, Any

from fastapi import APIRouter, Query, Response

from app.api.parameters import At, End, Magnitude, ModelName, Start, TheRegion, TheService
from app.api.replies import json_reply, returns
from app.operations.advisories.answers import Advisories, Advisory
from app.operations.advisories.evidence import MAX_RADIUS_KM, MIN_RADIUS_KM
from app.operations.advisories.listing import MAX_PAGE, AdvisoryFilter, list_advisories
from app.operations.advisories.regional import get_advisory
from app.operations.advisories.usgs_format import forecast_json

router = APIRouter(prefix="/v1/regions/{region}/advisories", tags=["Advisories"])

Radius = Annotated[
    float | None,
    Query(ge=MIN_RADIUS_KM, le=MAX_RADIUS_KM, allow_inf_nan=False, description="By default the USGS's."),
]
IssuedVersion = Annotated[int | None, Query(ge=1, description="An issued version, which never changes.")]


@router.get("", **returns(Advisories))
def advisories(
    service: TheService,
    config: TheRegion,
    start: Start = None,
    end: End = None,
    min_magnitude: Magnitude = None,
    active: Annotated[
        bool | None, Query(description="Only the active sequences, or only the others.")
    ] = None,
    limit: Annotated[int, Query(ge=1, le=MAX_PAGE)] = 100,
    cursor: Annotated[str | None, Query(description="The `next` of the page before.", max_length=600)] = None,
) -> Response:
    """The sequences that have an advisory, newest first."""
    wanted = AdvisoryFilter(start, end, min_magnitude, active)
    return json_reply(list_advisories(service, config, wanted, limit, cursor))


@router.get("/{id:path}/forecast.json", **returns(dict[str, Any]))
def usgs_forecast(
    service: TheService,
    config: TheRegion,
    id: str,
    at: At = None,
    model: ModelName = None,
    radius_km: Radius = None,
    version: IssuedVersion = None,
) -> Response:
    """The advisory in the format of the USGS's aftershock forecasts."""
    answer = get_advisory(service, config, id, at, model, radius_km, version)
    reply = json_reply(forecast_json(answer))
    for flag in ("simulated", "stale"):
        reply.headers[f"X-Quakecast-{flag.title()}"] = str(getattr(answer, flag)).lower()
    return reply


@router.get("/{id:path}", **returns(Advisory))
def advisory(
    service: TheService,
    config: TheRegion,
    id: str,
    at: At = None,
    model: ModelName = None,
    radius_km: Radius = None,
    version: IssuedVersion = None,
) -> Response:
    """What may follow an earthquake, by any id that it has had, with the versions issued so far."""
    return json_reply(get_advisory(service, config, id, at, model, radius_km, version))
