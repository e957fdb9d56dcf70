"""`forecast`: the chances of an earthquake within N days, and the wait for the next."""

import logging
from collections.abc import Sequence
from typing import cast

import numpy as np

from app.errors import PASSING_FAULTS, InvalidInput, QuakecastError
from app.models.baselines.climatology import climatological_probability
from app.models.outlook import Chance, Outlook, ZoneChance
from app.models.protocols import DEFAULT_DAYS, MapModel, MarkedModel, ModelSpec, TimingModel
from app.models.registry import MODELS, TIMING_BASELINE
from app.models.waiting import Waiting
from app.operations.answers import Earthquake, earthquakes
from app.operations.forecasting.answers import (
    AllEarthquakes,
    Chances,
    Forecast,
    Horizon,
    WaitingAnswer,
    WaitingTime,
    WaitPoint,
    ZoneChances,
)
from app.operations.forecasting.choice import check_reach, long_term_warning, timing_spec
from app.operations.forecasting.context import ForecastContext
from app.operations.forecasting.wording import forecast_in_words
from app.seismicity.catalog import Catalog
from app.seismicity.history import Target

log = logging.getLogger(__name__)

MAX_HORIZONS = 32
QUANTILES = (0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975)


def forecast(
    context: ForecastContext,
    model: str | None = None,
    days: Sequence[float] = DEFAULT_DAYS,
    target: Target | None = None,
) -> Forecast:
    spec = spec_for_horizons(context, model, target, days)
    target = target or spec.target
    outlook = outlook_of(context, spec, target)
    horizons = tuple(_horizon(context, spec, target, n) for n in days)
    header = context.header(spec.name, target)
    beside = _all_earthquakes(context, tuple(days)) if target == "mainshocks" else None
    if target == "mainshocks" and beside is None:
        header["warnings"] += ("No fitted map model reaches this horizon, so aftershocks are not given.",)
    if target == "all":
        header["warnings"] += long_term_warning(context, spec.name, max(days))
    if beside:
        header["warnings"] += long_term_warning(context, beside.model, max(days))
        header["warnings"] += context.fit_warning(beside.model)
    last, elapsed_days = _last_event(context, target)
    return Forecast(
        **header,
        last_event=last,
        elapsed_days=elapsed_days,
        states=outlook.states(),
        horizons=horizons,
        waiting_time=_waiting_time(outlook.waiting()),
        all_earthquakes=beside,
        summary=forecast_in_words(context, spec.name, target, horizons[0], beside),
    )


def waiting_time(
    context: ForecastContext, model: str | None = None, target: Target | None = None
) -> WaitingAnswer:
    spec = timing_spec(context, model, target)
    target = target or spec.target
    waiting, (_, elapsed_days) = outlook_of(context, spec, target).waiting(), _last_event(context, target)
    quiet = (np.linspace(0, 1, 41) ** 2 * waiting.quantile_days(0.975)).tolist()
    curve = tuple(WaitPoint((elapsed_days or 0) + more, waiting.mean_days(more)) for more in quiet)
    moments = vars(_waiting_time(waiting))
    return WaitingAnswer(
        **context.header(spec.name, target), **moments, elapsed_days=elapsed_days, curve=curve
    )


def spec_for_horizons(
    context: ForecastContext, model: str | None, target: Target | None, days: Sequence[float]
) -> ModelSpec:
    """The timing model that answers, if it reaches every horizon."""
    if not 0 < len(days) <= MAX_HORIZONS:
        raise InvalidInput(f"`days` takes 1 to {MAX_HORIZONS} horizons.")
    spec = timing_spec(context, model, target, max(days))
    check_reach(context, spec, *days)
    return spec


def outlook_of(context: ForecastContext, spec: ModelSpec, target: Target) -> Outlook:
    if (key := ("outlook", spec.name, target)) not in context.memo:
        model = context.fit(spec.name).model
        timing = (
            spec.other_target(model, context.history)
            if spec.other_target and target != spec.target
            else model
        )
        context.memo[key] = cast(TimingModel, timing).outlook(context.history, context.at_days)
    return cast(Outlook, context.memo[key])


def usual_values(context: ForecastContext, target: Target, days: float) -> tuple[float | None, float | None]:
    """The Poisson probability, and the share of past periods with an event."""
    fitted = TIMING_BASELINE in context.fits
    baseline = outlook_of(context, MODELS[TIMING_BASELINE], target).probability(days) if fitted else None
    return baseline, climatological_probability(context.history, _past(context, target).time_days, days)


def _past(context: ForecastContext, target: Target) -> Catalog:
    return context.history.targets(target).between(context.config.train_start_days)


def _horizon(context: ForecastContext, spec: ModelSpec, target: Target, days: float) -> Horizon:
    outlook, past = outlook_of(context, spec, target), _past(context, target)
    zones = outlook.zones(days)
    marks = cast(MarkedModel, context.fit(spec.name).model).marks_of(past) if zones else np.zeros(0)

    def with_usual(part: ZoneChance) -> ZoneChances:
        same = [
            n
            for n, z in enumerate(zones)
            if part.zone in (None, z.zone) and part.magnitude_class == z.magnitude_class
        ]
        usual = climatological_probability(context.history, past.time_days[np.isin(marks, same)], days)
        return ZoneChances(**vars(part), usual_probability=usual)

    return Horizon(
        **vars(_chances(context, target, days, _chance(outlook, days))),
        zones=tuple(map(with_usual, zones)),
        magnitude_classes=tuple(map(with_usual, outlook.magnitude_classes(days))),
    )


def _chance(outlook: Outlook, days: float) -> Chance:
    return Chance(outlook.probability(days), outlook.expected_count(days), outlook.count_range(days))


def _chances(context: ForecastContext, target: Target, days: float, chance: Chance) -> Chances:
    return Chances(
        days,
        chance.probability,
        chance.expected_count,
        chance.count_range,
        *usual_values(context, target, days),
    )


def _all_earthquakes(context: ForecastContext, days: tuple[float, ...]) -> AllEarthquakes | None:
    """From the best model that reaches the horizons. Should it break, the next best steps in."""
    if (key := ("all", days)) not in context.memo:
        context.memo[key] = None
        for spec in (MODELS[name] for name in context.aftershock_models):
            try:
                if context.max_days(spec.name) < max(days):
                    continue
                version, in_sample = context.fits[spec.name].version, context.in_sample(spec.name)
                horizons = tuple(_chances(context, "all", n, _chance_of_any(context, spec, n)) for n in days)
            except (QuakecastError, *PASSING_FAULTS):
                raise
            except Exception:
                log.exception("%s: %s broke", context.config.name, spec.name)
            else:
                context.memo[key] = AllEarthquakes(spec.name, version, "all", in_sample, horizons)
                break
    return cast(AllEarthquakes | None, context.memo[key])


def _chance_of_any(context: ForecastContext, spec: ModelSpec, days: float) -> Chance:
    if spec.when and spec.target == "all":
        return _chance(outlook_of(context, spec, "all"), days)
    region, model = context.config.region, cast(MapModel, context.fit(spec.name).model)
    everywhere, edge = np.ones(len(region.grid)), float(region.magnitude_edges[0])
    return model.chance_in(context.history, context.at_days, days, everywhere, edge)


def _last_event(context: ForecastContext, target: Target) -> tuple[Earthquake | None, float | None]:
    last, latest_mainshock = context.history.targets(target)[-1:], context.history.targets("mainshocks")[-1:]
    if not len(last):
        return None, None
    return earthquakes(last, [last.ids[0] in latest_mainshock.ids])[0], context.at_days - float(
        last.time_days[0]
    )


def _waiting_time(waiting: Waiting) -> WaitingTime:
    quantiles = {f"{level:g}": waiting.quantile_days(level) for level in QUANTILES}
    return WaitingTime(waiting.mean_days(), waiting.variance_days2(), quantiles)
