"""The same model for one sequence anywhere, from generic parameters and the events round it."""

import json
from functools import cache
from importlib.resources import files

from app.models.branching.circle import CircleForecast
from app.models.branching.model import Past
from app.models.completeness import completeness
from app.models.etas.examples import examples_of
from app.models.etas.generic import Activity, Generic
from app.models.etas.likelihood import Window
from app.models.etas.model import DOUBT, describe_sequence
from app.models.etas.pairs import Observed
from app.models.etas.search import maximise
from app.models.etas.tracking import Tracker
from app.models.etas.tuning import tune
from app.models.protocols import Parameters, Training
from app.models.sequence import Sequence
from app.seismicity.history import History

GENERIC_FILE = "generic.json"

_GLOBAL_MAGNITUDE = 4.5
_MOST_EVENTS, _RUN_IN_EVENTS = 45_000, 15_000
_CORNER_MAGNITUDE = 9.0
_SLACK = 0.55
"""Parameters serve a catalogue that starts this far above the one that they were fitted to."""


@cache
def generic_parameters() -> Parameters:
    """Those that ship with the package: a set for the global catalogue, and one for a dense local network."""
    return dict(json.loads(files(__package__).joinpath(GENERIC_FILE).read_text()))


def fit_generic(history: History, start_days: float, end_days: float) -> Parameters:
    """One set: by the likelihood of a period's latest events, and then by the score of its sequences."""
    region = history.region
    if (magnitude := region.catalog_min_magnitude) < _GLOBAL_MAGNITUDE:
        magnitude = completeness(Training(history, start_days, end_days)).magnitude
    events = history.catalog.between(end_days=end_days).above(magnitude)[-_MOST_EVENTS - _RUN_IN_EVENTS :]
    since_days = (
        float(events.time_days.min(initial=start_days))
        if len(events) <= _MOST_EVENTS
        else events.time_days[0]
    )
    period = float(events.time_days[-_MOST_EVENTS:][:1].max(initial=start_days)), end_days
    observed = Observed.of(region.grid, history.coverage, magnitude, (since_days, end_days))
    window = Window.of(events, magnitude, period, observed, min(region.corner_magnitude, _CORNER_MAGNITUDE))
    member = maximise(window).member
    examples = examples_of(history, member.network, (start_days, end_days))
    return {"sets": [tune(member, examples).plain() | {"sequences": len(examples)}], "end_days": end_days}


def joined(*fits: Parameters) -> Parameters:
    """The sets of several fits, each for its own kind of catalogue."""
    return {
        "sets": [each for fit in fits for each in fit["sets"]],
        "end_days": max(fit["end_days"] for fit in fits),
    }


def forecast_sequence(sequence: Sequence, parameters: Parameters | None = None) -> CircleForecast:
    """With the set of the lowest completeness magnitude that the sequence's catalogue comes near."""
    sets = sorted(
        map(Generic.load, (parameters or generic_parameters())["sets"]),
        key=lambda each: each.member.network.completeness,
    )
    generic = next(
        (each for each in sets if sequence.min_magnitude <= each.member.network.completeness + _SLACK),
        sets[-1],
    )
    activity = Activity.of(sequence, generic.member.network)
    member = generic.at(activity, generic.anomaly(sequence.mainshock), float(sequence.mainshock.magnitude[0]))
    magnitude = max(sequence.min_magnitude, member.network.completeness)
    past = Past.at(
        sequence.catalog, sequence.coverage, magnitude, sequence.at_days, sequence.provisional_days
    )
    tracker = Tracker([member], sequence.surroundings, min_magnitude=sequence.min_magnitude)
    return CircleForecast(
        tracker.sources(past), sequence, DOUBT, describe_sequence(member, tracker, past, sequence)
    )
