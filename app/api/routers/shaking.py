from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from app.api import examples
from app.api.crowd import answer_for_place
from app.api.parameters import At, Days, Latitude, Longitude, ModelName, TheMoment, TheRegion
from app.api.replies import file_reply, returns
from app.api.schemas import ShakingMap
from app.exports.shaking import FORMATS, ShakingFormat
from app.models.shaking.intensity import DAMAGING, LEVELS
from app.operations.shaking import maps
from app.operations.shaking.answers import Shaking
from app.operations.shaking.place import place_shaking

router = APIRouter(prefix="/v1/regions/{region}", tags=["Shaking"])


@router.get("/shaking", **returns(Shaking, examples.SHAKING))
async def shaking(
    request: Request,
    config: TheRegion,
    latitude: Latitude,
    longitude: Longitude,
    days: Days = 1,
    model: ModelName = None,
    at: At = None,
) -> Response:
    """The chance of each intensity at a place, beside its usual value; by default from the best model."""
    ask = partial(place_shaking, days=days, model=model)
    return await answer_for_place(request, config, at, ask, latitude, longitude)


@router.get("/shaking-map", **returns(ShakingMap, examples.SHAKING_MAP, FORMATS))
def shaking_map(
    context: TheMoment,
    intensity: Annotated[int, Query(ge=LEVELS[0], le=LEVELS[-1])] = DAMAGING,
    days: Days = 1,
    model: ModelName = None,
    event: Annotated[
        str | None, Query(description="Map only the places round this earthquake, finely.", max_length=200)
    ] = None,
    format: ShakingFormat = "json",
) -> Response:
    """The chance of an intensity or more in each cell."""
    answer = maps.shaking_map(context, intensity, days, model, event)
    return file_reply(answer.write(format), format, answer.header, f"shaking-{intensity}")
