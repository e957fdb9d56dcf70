from fastapi import APIRouter, Response

from app.api import examples
from app.api.parameters import End, Horizons, ModelName, Start, TargetName, TheMoment, TheRegion, TheService
from app.api.replies import json_reply, returns
from app.models.protocols import DEFAULT_DAYS
from app.operations.forecasting import forecast as operation
from app.operations.forecasting.answers import Forecast, ForecastHistory, WaitingAnswer
from app.operations.forecasting.history import forecast_history

router = APIRouter(prefix="/v1/regions/{region}", tags=["Forecasts"])


@router.get("/forecast", **returns(Forecast, examples.FORECAST))
def forecast(
    context: TheMoment, days: Horizons = None, model: ModelName = None, target: TargetName = None
) -> Response:
    """The chance of an earthquake in each horizon. At an event's own time, the post-event forecast."""
    return json_reply(operation.forecast(context, model, days or DEFAULT_DAYS, target))


@router.get("/waiting-time", **returns(WaitingAnswer, examples.WAITING))
def waiting_time(context: TheMoment, model: ModelName = None, target: TargetName = None) -> Response:
    """The wait for the next earthquake, and how its mean grows while the quiet lasts."""
    return json_reply(operation.waiting_time(context, model, target))


@router.get("/history", **returns(ForecastHistory, examples.HISTORY))
def history(
    service: TheService,
    config: TheRegion,
    start: Start = None,
    end: End = None,
    days: Horizons = None,
    model: ModelName = None,
    target: TargetName = None,
) -> Response:
    """The daily probabilities; by default those of the catalogue's last year."""
    return json_reply(forecast_history(service, config, start, end, model, days or DEFAULT_DAYS, target))
