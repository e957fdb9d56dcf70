from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from app.api import examples
from app.api.crowd import answer_for_place
from app.api.parameters import At, Days, Latitude, Longitude, Magnitude, ModelName, TheMoment, TheRegion
from app.api.problems import DOCUMENTED
from app.api.replies import file_reply, returns
from app.api.schemas import RateMap
from app.exports.maps import SUFFIXES, MapFormat
from app.operations.forecasting import maps
from app.operations.forecasting.answers import PlaceProbability

router = APIRouter(prefix="/v1/regions/{region}", tags=["Maps"])


@router.get("/rate-map", **returns(RateMap, examples.RATE_MAP, SUFFIXES))
def rate_map(
    context: TheMoment,
    days: Days = 1,
    model: ModelName = None,
    min_magnitude: Magnitude = None,
    aftershocks: bool = True,
    format: MapFormat = "json",
) -> Response:
    """Expected counts per cell. `min_magnitude=5` means the bins from 4.95."""
    answer = maps.rate_map(context, model, days, min_magnitude, aftershocks)
    return file_reply(answer.write(format), format, answer.header, answer.header["model"])


@router.get("/probability", **returns(PlaceProbability, examples.PROBABILITY))
async def probability(
    request: Request,
    config: TheRegion,
    latitude: Latitude,
    longitude: Longitude,
    radius_km: Annotated[float, Query(ge=0.1, le=2000)] = 50,
    min_magnitude: Magnitude = None,
    days: Days = 1,
    model: ModelName = None,
    at: At = None,
) -> Response:
    """The chance of any earthquake near a place, beside its usual value; by default from the best model."""
    ask = partial(
        maps.place_probability, radius_km=radius_km, min_magnitude=min_magnitude, days=days, model=model
    )
    return await answer_for_place(request, config, at, ask, latitude, longitude)


@router.get(
    "/simulations", response_class=Response, responses={200: {"content": {"text/csv": {}}}} | DOCUMENTED
)
def simulations(
    context: TheMoment,
    days: Days = 1,
    model: ModelName = None,
    count: Annotated[int, Query(ge=1, le=maps.MAX_CATALOGS)] = 1000,
    seed: Annotated[int, Query(ge=0, lt=2**31)] = 0,
) -> Response:
    """Seeded catalogues of what may follow, in CSEP's catalogue-forecast format."""
    content, header = maps.simulated_catalogs(context, model or "etas", days, count, seed)
    return file_reply(content, "csv", header, "catalogs")
