"""What `best` stands for where a model is named."""

import math

from app.errors import InvalidInput
from app.models.registry import AFTERSHOCK_MODELS, BEST, MAP_BASELINE, MODELS
from app.operations.snapshot import Snapshot


def ranked_models(snapshot: Snapshot, at_days: float = math.inf) -> list[str]:
    """The region's map models, fitted or not: by the record at that time, then in order of preference."""
    models = snapshot.config.models
    ranked = dict.fromkeys((*snapshot.ranking_at(at_days), *AFTERSHOCK_MODELS, MAP_BASELINE, *models))
    if makers := [name for name in ranked if name in models and MODELS[name].where]:
        return makers
    raise InvalidInput(f"None of the `models` of {snapshot.config.name} makes maps.")


def model_to_fit(snapshot: Snapshot, model: str, at_days: float = math.inf) -> str:
    """The name of a model that is about to be fitted, and so needs no active fit."""
    return ranked_models(snapshot, at_days)[0] if model == BEST else model


def model_to_show(snapshot: Snapshot, model: str) -> str:
    """The name of a model whose active fit is asked about."""
    if model != BEST:
        return model
    return min(ranked_models(snapshot), key=lambda name: name not in snapshot.fits)
