from typing import Annotated

from fastapi import APIRouter, Query, Response

from app.api import examples
from app.api.parameters import At, End, Magnitude, Start, TheRegion, TheService
from app.api.replies import json_reply, returns
from app.operations.catalog.events import (
    MAX_PAGE,
    EventFilter,
    EventPage,
    RegionEarthquake,
    find_event,
    list_events,
)

router = APIRouter(prefix="/v1/regions/{region}/events", tags=["Events"])


@router.get("", **returns(EventPage, examples.EVENTS))
def events(
    service: TheService,
    config: TheRegion,
    start: Start = None,
    end: End = None,
    min_magnitude: Magnitude = None,
    mainshocks: Annotated[bool, Query(description="Only the mainshocks.")] = False,
    margin: Annotated[bool, Query(description="Also the events in the margin around the region.")] = False,
    at: At = None,
    limit: Annotated[int, Query(ge=1, le=MAX_PAGE)] = 1000,
    cursor: Annotated[str | None, Query(description="The `next` of the page before.", max_length=600)] = None,
) -> Response:
    """The catalogue with its Gardner–Knopoff labels, oldest first."""
    wanted = EventFilter(start, end, min_magnitude, mainshocks, margin)
    return json_reply(list_events(service, config, wanted, at, limit, cursor))


@router.get("/{id:path}", **returns(RegionEarthquake, examples.EVENT))
def event(service: TheService, config: TheRegion, id: str) -> Response:
    """One event, by any id that it has had."""
    return json_reply(find_event(service, config, id))
