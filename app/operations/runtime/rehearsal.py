"""Compile loops before they are needed, on simulated earthquakes. Only Numba's cache is kept."""

from app.models.protocols import MapModel, TimingModel, Training
from app.models.registry import DEFAULT_MAP_MODEL, DEFAULT_TIMING_MODEL, MODELS
from app.seismicity.aftershock_zone import sequence_leaders
from app.seismicity.california import california
from app.seismicity.history import History
from app.seismicity.synthetic import simulate
from app.seismicity.times import to_days


def rehearse_news() -> None:
    """Take in a new earthquake, so that the first real one holds up no request."""
    events = simulate(to_days("2000-01-01"), to_days("2001-01-01"))
    history = History.of(california(), events[:-1])
    sequence_leaders(history.changed(events[:0], events[-1:], history.coverage).catalog)


def rehearse_fit() -> None:
    """Fit and ask the default models on a few years."""
    start, end = to_days("2000-01-01"), to_days("2012-01-01")
    history = History.of(california(), simulate(start, end))
    for name in (DEFAULT_TIMING_MODEL, DEFAULT_MAP_MODEL):
        model = MODELS[name].fit(Training(history, start, end)).model
        if isinstance(model, TimingModel):
            model.outlook(history, end).probability(1.0)
        if isinstance(model, MapModel):
            model.rate_map(history, end, 1.0)
