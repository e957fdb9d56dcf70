"""`forecast`: the chances of an earthquake within N days, and the wait for the next."""

import logging
from collections.abc import Sequence
from typing import cast

import numpy as np

from app.errors import PASSING_FAULTS, InvalidInput, QuakecastError
from app.models.outlook import Chance, Outlook, ZoneChance
from app.models.protocols import DEFAULT_DAYS, MapModel, MarkedModel, ModelSpec, TimingModel
from app.models.registry import MODELS, TIMING_BASELINE
from app.models.usual import usual_probability
from app.models.waiting import Waiting
from app.operations.answers import (
    AllEarthquakes,
    Chances,
    Earthquake,
    Forecast,
    Horizon,
    WaitingAnswer,
    WaitingTime,
    WaitPoint,
    ZoneChances,
    earthquakes,
)
from app.operations.moment import Moment, check_days, horizon_warning, timing_spec
from app.operations.wording import forecast_in_words
from app.seismicity.catalog import Catalog
from app.seismicity.history import Target

log = logging.getLogger(__name__)

MAX_HORIZONS = 32
QUANTILES = (0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975)


def forecast(
    moment: Moment,
    model: str | None = None,
    days: Sequence[float] = DEFAULT_DAYS,
    target: Target | None = None,
) -> Forecast:
    spec = timing_spec(moment.service, moment.snapshot, model, target)
    check_horizons(spec, days)
    target = target or spec.target
    outlook = outlook_of(moment, spec, target)
    horizons = tuple(_horizon(moment, spec, target, n) for n in days)
    header = moment.header(spec.name, target)
    beside = _all_earthquakes(moment, tuple(days)) if target == "mainshocks" else None
    if target == "mainshocks" and beside is None:
        header["warnings"] += ("No fitted map model reaches this horizon, so aftershocks are not given.",)
    header["warnings"] += horizon_warning(MODELS[beside.model], max(days)) if beside else ()
    last, elapsed_days = _last_event(moment, target)
    return Forecast(
        **header,
        last_event=last,
        elapsed_days=elapsed_days,
        states=outlook.states(),
        horizons=horizons,
        waiting_time=_waiting_time(outlook.waiting()),
        all_earthquakes=beside,
        summary=forecast_in_words(moment, spec.name, target, horizons[0], beside),
    )


def waiting_time(moment: Moment, model: str | None = None, target: Target | None = None) -> WaitingAnswer:
    spec = timing_spec(moment.service, moment.snapshot, model, target)
    target = target or spec.target
    waiting, (_, elapsed_days) = outlook_of(moment, spec, target).waiting(), _last_event(moment, target)
    quiet = (np.linspace(0, 1, 41) ** 2 * waiting.quantile_days(0.975)).tolist()
    curve = tuple(WaitPoint((elapsed_days or 0) + more, waiting.mean_days(more)) for more in quiet)
    moments = vars(_waiting_time(waiting))
    return WaitingAnswer(
        **moment.header(spec.name, target), **moments, elapsed_days=elapsed_days, curve=curve
    )


def check_horizons(spec: ModelSpec, days: Sequence[float]) -> None:
    if not 0 < len(days) <= MAX_HORIZONS:
        raise InvalidInput(f"`days` takes 1 to {MAX_HORIZONS} horizons.")
    check_days(spec, *days)


def outlook_of(moment: Moment, spec: ModelSpec, target: Target) -> Outlook:
    if (key := ("outlook", spec.name, target)) not in moment.memo:
        model = moment.fit(spec.name).model
        timing = (
            spec.other_target(model, moment.history) if spec.other_target and target != spec.target else model
        )
        moment.memo[key] = cast(TimingModel, timing).outlook(moment.history, moment.at_days)
    return cast(Outlook, moment.memo[key])


def usual_values(moment: Moment, target: Target, days: float) -> tuple[float | None, float | None]:
    """The Poisson probability, and the share of past periods with an event."""
    fitted = TIMING_BASELINE in moment.fits
    baseline = outlook_of(moment, MODELS[TIMING_BASELINE], target).probability(days) if fitted else None
    return baseline, usual_probability(moment.history, _past(moment, target).time_days, days)


def _past(moment: Moment, target: Target) -> Catalog:
    return moment.history.targets(target).between(moment.config.train_start_days)


def _horizon(moment: Moment, spec: ModelSpec, target: Target, days: float) -> Horizon:
    outlook, past = outlook_of(moment, spec, target), _past(moment, target)
    zones = outlook.zones(days)
    marks = cast(MarkedModel, moment.fit(spec.name).model).marks_of(past) if zones else np.zeros(0)

    def with_usual(part: ZoneChance) -> ZoneChances:
        same = [
            n
            for n, z in enumerate(zones)
            if part.zone in (None, z.zone) and part.magnitude_class == z.magnitude_class
        ]
        usual = usual_probability(moment.history, past.time_days[np.isin(marks, same)], days)
        return ZoneChances(**vars(part), usual_probability=usual)

    return Horizon(
        **vars(_chances(moment, target, days, _chance(outlook, days))),
        zones=tuple(map(with_usual, zones)),
        magnitude_classes=tuple(map(with_usual, outlook.magnitude_classes(days))),
    )


def _chance(outlook: Outlook, days: float) -> Chance:
    return Chance(outlook.probability(days), outlook.expected_count(days), outlook.count_range(days))


def _chances(moment: Moment, target: Target, days: float, chance: Chance) -> Chances:
    return Chances(
        days,
        chance.probability,
        chance.expected_count,
        chance.count_range,
        *usual_values(moment, target, days),
    )


def _all_earthquakes(moment: Moment, days: tuple[float, ...]) -> AllEarthquakes | None:
    """From the best model that reaches the horizons. Should it break, the next best steps in."""
    if (key := ("all", days)) not in moment.memo:
        moment.memo[key] = None
        for spec in (MODELS[name] for name in moment.aftershock_models if MODELS[name].max_days >= max(days)):
            version, in_sample = moment.fits[spec.name].version, moment.in_sample(spec.name)
            try:
                horizons = tuple(_chances(moment, "all", n, _chance_of_any(moment, spec, n)) for n in days)
            except (QuakecastError, *PASSING_FAULTS):
                raise
            except Exception:
                log.exception("%s: %s broke", moment.config.name, spec.name)
            else:
                moment.memo[key] = AllEarthquakes(spec.name, version, "all", in_sample, horizons)
                break
    return cast(AllEarthquakes | None, moment.memo[key])


def _chance_of_any(moment: Moment, spec: ModelSpec, days: float) -> Chance:
    if spec.when and spec.target == "all":
        return _chance(outlook_of(moment, spec, "all"), days)
    region, model = moment.config.region, cast(MapModel, moment.fit(spec.name).model)
    everywhere, edge = np.ones(len(region.grid)), float(region.magnitude_edges[0])
    return model.chance_in(moment.history, moment.at_days, days, everywhere, edge)


def _last_event(moment: Moment, target: Target) -> tuple[Earthquake | None, float | None]:
    last, latest_mainshock = moment.history.targets(target)[-1:], moment.history.targets("mainshocks")[-1:]
    if not len(last):
        return None, None
    return earthquakes(last, [last.ids[0] in latest_mainshock.ids])[0], moment.at_days - float(
        last.time_days[0]
    )


def _waiting_time(waiting: Waiting) -> WaitingTime:
    quantiles = {f"{level:g}": waiting.quantile_days(level) for level in QUANTILES}
    return WaitingTime(waiting.mean_days(), waiting.variance_days2(), quantiles)
