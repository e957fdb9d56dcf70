"""Which model answers a question, and whether it reaches that far."""

from collections.abc import Callable

from app.errors import InvalidInput, NotReady
from app.models.branching.model import BranchingModel
from app.models.protocols import MIN_DAYS, ModelSpec, Parameters
from app.models.registry import BEST, MODELS
from app.operations.forecasting.best import ranked_models
from app.operations.forecasting.context import ForecastContext
from app.operations.forecasting.fit import spec_of
from app.operations.status import why_not_ready
from app.seismicity.history import Target

SHORT_TERM_DAYS = 30
_NEAR_CRITICAL = 0.9


def timing_spec(
    context: ForecastContext, model: str | None, target: Target | None = None, days: float = MIN_DAYS
) -> ModelSpec:
    """The named timing model, or the region's default for the target. `days` is the longest horizon."""
    if model == BEST:
        model = best_model(context, days, lambda spec: spec.when and (not target or spec.counts(target)))
    elif model is None and target == "all":  # never a baseline, which is blind to aftershocks
        ranked = (MODELS[name] for name in (*context.aftershock_models, *context.fits))
        model = next(
            (each.name for each in ranked if each.when and each.target == "all" and not each.steady), None
        )
        if model is None:
            raise InvalidInput("No fitted model follows all earthquakes in time; name a baseline as `model`.")
    if (model := model or context.snapshot.default_timing_model) is None:
        raise NotReady(why_not_ready(context.service, context.snapshot))
    spec = spec_of(context.config, model)
    if not spec.when:
        raise InvalidInput(f"{model} makes maps only; ask for its rate map.")
    if target and not spec.counts(target):
        raise InvalidInput(f"{model} forecasts the target {spec.target}, not {target}.")
    return spec


def map_spec(context: ForecastContext, model: str | None, days: float) -> ModelSpec:
    """The named map model, or the region's default, if it reaches the horizon."""
    makers = ranked_models(context.snapshot, context.at_days)
    name = best_model(context, days) if model == BEST else model or context.snapshot.default_map_model
    if name is None:
        raise NotReady(why_not_ready(context.service, context.snapshot, makers[0]))
    spec = spec_of(context.config, name)
    if not spec.where:
        in_order = sorted(makers, key=context.config.models.index)
        raise InvalidInput(f"{name} makes no maps. These do: {', '.join(in_order)}.")
    check_reach(context, spec, days)
    return spec


def best_model(
    context: ForecastContext, days: float, able: Callable[[ModelSpec], bool] = lambda spec: True
) -> str:
    """The best fitted map model that is `able` to answer. One that is made for the horizon comes first."""
    ranked = ranked_models(context.snapshot, context.at_days)
    fitted = [name for name in ranked if name in context.fits and able(MODELS[name])]
    if not fitted:
        if waiting := [name for name in ranked if name not in context.fits]:
            raise NotReady(why_not_ready(context.service, context.snapshot, waiting[0]))
        raise InvalidInput(f"No map model of {context.config.name} can answer this; name another `model`.")
    suited = (name for name in fitted if days <= context.max_days(name) and not _short(MODELS[name], days))
    return next(suited, None) or max(fitted, key=context.max_days)


def check_reach(context: ForecastContext, spec: ModelSpec, *horizons: float) -> None:
    """As `check_days`, for the fit that is in force."""
    check_days(spec, *horizons)
    if max(horizons) > (reach := context.max_days(spec.name)):
        raise InvalidInput(
            f"`days` must be at most {reach:g}, because this fit of {spec.name} is of an older kind; it is "
            f"{max(horizons):g}. A new fit reaches {spec.max_days:g} days."
        )


def check_days(spec: ModelSpec, *horizons: float) -> None:
    for days in horizons:
        if not MIN_DAYS <= days <= spec.max_days:
            raise InvalidInput(
                f"`days` must be at least {MIN_DAYS:g} and, for {spec.name}, at most "
                f"{spec.max_days:g}; it is {days:g}."
            )


def horizon_warning(spec: ModelSpec, days: float) -> tuple[str, ...]:
    """For a count of all earthquakes."""
    if not _short(spec, days):
        return ()
    return (
        f"{spec.name} leaves out the aftershocks of earthquakes still to come, so over {days:g} days "
        "it expects far too few of all earthquakes. The long-term map is `smoothed`.",
    )


def long_term_warning(context: ForecastContext, model: str, days: float) -> tuple[str, ...]:
    """What is wrong with a fit's count of all earthquakes that far ahead."""
    fitted = context.fit(model).model
    parameters = fitted.parameters() if isinstance(fitted, BranchingModel) else {}
    return *horizon_warning(MODELS[model], days), *branching_warning(parameters, days)


def branching_warning(parameters: Parameters, days: float) -> tuple[str, ...]:
    """For a fit whose aftershocks nearly sustain themselves, asked about a month or more."""
    if days < SHORT_TERM_DAYS or parameters.get("branching_ratio", 0.0) < _NEAR_CRITICAL:
        return ()
    return (
        "In this fit each earthquake triggers nearly one more, so after a large shock its counts for a month "
        "or a year are likely to be too high, perhaps several times over.",
    )


def _short(spec: ModelSpec, days: float) -> bool:
    return spec.short_sighted and days > SHORT_TERM_DAYS
