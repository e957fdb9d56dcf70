from typing import Annotated, Any

from fastapi import APIRouter, Query, Response

from app.api.parameters import TheService, served_region
from app.api.replies import json_reply, returns
from app.operations.places import (
    MAX_PLACES,
    NearestPlace,
    Place,
    Places,
    base_map,
    find_places,
    nearest_place,
)

router = APIRouter(prefix="/v1", tags=["Places"])

_Latitude = Annotated[float, Query(ge=-90, le=90)]
_Longitude = Annotated[float, Query(ge=-540, le=540)]
_EXAMPLE = Place(
    "Norcia", "Umbria", "Italy", "IT", 42.791, 13.096, 2964, "Europe/Rome", "Norcia, Umbria, Italy"
)


@router.get("/places", **returns(Places, Places((_EXAMPLE,))))
def places(
    service: TheService,
    q: Annotated[
        str,
        Query(
            description="A name or its start. A state or country may follow.",
            min_length=1,
            max_length=200,
            examples=["Ridgecrest, CA"],
        ),
    ],
    region: Annotated[str | None, Query(description="Only the towns in this region or its margin.")] = None,
    limit: Annotated[int, Query(ge=1, le=MAX_PLACES)] = 10,
) -> Response:
    """Towns by name, anywhere on Earth. Case, accents and punctuation do not matter."""
    return json_reply(find_places(q, served_region(service, region) if region else None, limit))


@router.get("/places/nearest", **returns(NearestPlace, NearestPlace("8 km N of Norcia", _EXAMPLE, 7.7, "N")))
def nearest(latitude: _Latitude, longitude: _Longitude) -> Response:
    """A place in words, by the nearest well-known town."""
    return json_reply(nearest_place(latitude, longitude))


@router.get("/outlines", **returns(dict[str, Any]))
def box_outlines(south: _Latitude, north: _Latitude, west: _Longitude, east: _Longitude) -> Response:
    """Land, lakes, coasts, borders and towns in a box, as GeoJSON. A smaller box has finer detail."""
    return json_reply(base_map(south, north, west, east))
