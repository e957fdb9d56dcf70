from fastapi import APIRouter, Response

from app.api import examples
from app.api.parameters import End, ModelPath, Start, TheRegion, TheService
from app.api.replies import json_reply, returns
from app.operations.forecasting.models import (
    ModelInfo,
    Models,
    StateHistory,
    describe_model,
    list_models,
    state_history,
)

router = APIRouter(prefix="/v1/regions/{region}/models", tags=["Models"])


@router.get("", **returns(Models, examples.MODELS))
def models(service: TheService, config: TheRegion) -> Response:
    """The region's models and their active fits."""
    return json_reply(list_models(service, config))


@router.get("/{model}", **returns(ModelInfo, examples.MODEL))
def model(service: TheService, config: TheRegion, model: ModelPath) -> Response:
    """A model's fit, its uncertainty, and whether the rate of earthquakes has changed."""
    return json_reply(describe_model(service, config, model))


@router.get("/{model}/states", **returns(StateHistory, examples.STATES))
def states(
    service: TheService, config: TheRegion, model: ModelPath, start: Start = None, end: End = None
) -> Response:
    """The decoded state of each gap of a hidden Markov model."""
    return json_reply(state_history(service, config, model, start, end))
