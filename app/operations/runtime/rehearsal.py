"""Compile the loops that a region's first forecast needs, while its catalogue is still being fetched."""

from app.models.protocols import MapModel, TimingModel, Training
from app.models.registry import DEFAULT_MAP_MODEL, DEFAULT_TIMING_MODEL, MODELS
from app.seismicity.california import california
from app.seismicity.history import History
from app.seismicity.synthetic import simulate
from app.seismicity.times import to_days


def rehearse() -> None:
    """Fit and ask the default models on a few simulated years. Only Numba's cache is kept."""
    start, end = to_days("2000-01-01"), to_days("2012-01-01")
    history = History.of(california(), simulate(start, end))
    for name in (DEFAULT_TIMING_MODEL, DEFAULT_MAP_MODEL):
        model = MODELS[name].fit(Training(history, start, end)).model
        if isinstance(model, TimingModel):
            model.outlook(history, end).probability(1.0)
        if isinstance(model, MapModel):
            model.rate_map(history, end, 1.0)
