"""What an answer about shaking says in words: its summary, its warnings and its limits."""

from typing import Any

from app.models.branching.model import BranchingModel
from app.models.registry import MODELS
from app.models.shaking.intensity import DAMAGING, EQUATION, FELT, LEVELS, MAGNITUDE_EDGES, made_for
from app.operations.forecasting.choice import long_term_warning
from app.operations.forecasting.context import ForecastContext
from app.operations.forecasting.wording import cautions, chance_in_words, period_in_words
from app.operations.shaking.answers import Shaking
from app.operations.shaking.hazards import FINE_DEGREES, SequenceHazard, follows_sequences
from app.seismicity.catalog import Catalog

NO_SITE_TERM = "There is no site term: soft ground shakes more than this, and hard rock less."
OTHER_CRUST = (
    "The intensity equation was made for shallow earthquakes in western North America. It does not fit "
    "subduction slabs or stable continents, and here it may be off by a unit of intensity or more."
)
DEEP = "Many earthquakes here lie below the crust, where the intensity equation does not fit."


def header_of(
    context: ForecastContext, model: str, days: float, used: list[SequenceHazard], alone: bool = False
) -> dict[str, Any]:
    """The fields of `ShakingHeader`. With `alone`, the figures are those of the `used` sequences only."""
    header, region = context.header(model, "all", float(MAGNITUDE_EDGES[0])), context.config.region
    limits = [NO_SITE_TERM, "Each earthquake is a point, so shaking along a long rupture is understated."]
    if region.min_magnitude > MAGNITUDE_EDGES[0]:
        limits.append("Earthquakes below the catalogue's threshold are extrapolated, down to M3.")
    if alone:
        adviser = used[0].adviser
        in_sample = adviser.fitted_until_days > context.at_days
        header |= {"model": adviser.name, "model_version": adviser.version, "in_sample": in_sample}
        limits.append("Only the earthquakes round the sequence are counted.")
    else:
        header["warnings"] += long_term_warning(context, model, days)
        if not isinstance(context.fit(model).model, BranchingModel):
            limits.append(f"{model} takes earthquakes as independent, which overstates the chance of any.")
        if not follows_sequences(context, model):
            limits.append(
                f"Sequences are followed closely only from M{context.config.advisory_min_magnitude:g}."
            )
        if region.grid.cell_degrees > FINE_DEGREES:
            limits.append(f"Earthquakes are spread evenly over cells of {region.grid.cell_degrees:g}°.")
    if not region.grid.covers_the_earth:
        limits.append(f"Earthquakes beyond what {context.config.name} collects are left out.")
    if region.max_depth_km is not None:
        limits.append(f"Earthquakes deeper than {region.max_depth_km:g} km are left out.")
    sequences = tuple(each.event_id for each in used)
    return header | {"days": days, "equation": EQUATION, "sequences": sequences, "limits": tuple(limits)}


def misfit(latitude: float, longitude: float, deep_share: float = 0.0) -> tuple[str, ...]:
    """Where the equation was not made for the earthquakes of a place."""
    return (OTHER_CRUST,) if not made_for(latitude, longitude) else (DEEP,) * (deep_share > 0.2)


def unfollowed(model: str, shocks: list[Catalog]) -> tuple[str, ...]:
    """For sequences whose advisories were not asked."""
    if not shocks:
        return ()
    more = f" and {len(shocks) - 1} more" if len(shocks) > 1 else ""
    return (
        f"{model} does not follow the aftershocks of the M{shocks[0].magnitude[0]:.1f} {shocks[0].ids[0]}"
        f"{more} closely, so near them the chance may be far higher. See the advisory.",
    )


def shaking_in_words(context: ForecastContext, answer: Shaking, notices: tuple[str, ...]) -> str:
    """`notices` are the warnings that must be read before the numbers."""

    def chance(intensity: int) -> str:
        level = answer.levels[LEVELS.index(intensity)]
        usual = None if steady else level.baseline_probability
        return chance_in_words(level.probability) + (
            "" if usual is None else f" (usually {chance_in_words(usual)})"
        )

    steady = not answer.sequences and MODELS[answer.model].steady
    return (
        f"{cautions(context)}{''.join(f'{notice} ' for notice in notices)}"
        f"At this place in {period_in_words(answer.days)}, the chance of felt shaking (intensity IV or more) "
        f"is {chance(FELT)}, and of damaging shaking (VI or more) {chance(DAMAGING)}. "
        + "These are long-run averages that ignore recent earthquakes. " * steady
        + NO_SITE_TERM
    )
