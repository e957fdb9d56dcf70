"""An advisory in plain words."""

from app.operations.advisories.answers import Advisory, Duration
from app.operations.advisories.numbers import headline
from app.operations.answers import Earthquake
from app.operations.forecasting.wording import chance_in_words
from app.seismicity.times import DAYS_PER_YEAR
from app.towns.naming import whereabouts


def title_of(earthquake: Earthquake) -> str:
    """Such as "M7.1, 18 km NNE of Ridgecrest"."""
    return f"M{earthquake.magnitude:.1f}, {whereabouts(earthquake.latitude, earthquake.longitude).text}"


def advisory_in_words(advisory: Advisory, notice: str = "") -> str:
    """`notice` says why the advisory is not an ordinary one, and is read before any number."""
    sentences = [
        "SIMULATED earthquakes, not real ones." if advisory.simulated else "",
        notice,
        _staleness(advisory),
        f"{advisory.title}, on {_minute(advisory.mainshock.time)}.",
    ]
    if advisory.swarm:
        sentences.append("This is a swarm of similar earthquakes, which may go on or grow without warning.")
    if advisory.periods:
        sentences += _outlook(advisory)
    if advisory.duration:
        sentences.append(_duration(advisory.duration))
    return " ".join(filter(None, sentences))


def _outlook(advisory: Advisory) -> list[str]:
    period = next(each for each in advisory.periods if each.label == advisory.time_frame)
    lead, span = headline(period), period.label.split()[1].lower()
    seen = next(each.count for each in advisory.observations if each.magnitude == lead.magnitude)
    low, high = lead.count_range
    count = (
        f"{low:,} to {high:,} more, most likely about {lead.median:,}" if lead.median else f"up to {high:,}"
    )
    count = f"expect {count}" if high else "none is likely"
    chances = [(f"magnitude {lead.magnitude:g} or more", lead.probability)]
    chances += [("magnitude 5 or more", lead.probability_m5)] if lead.magnitude < 5 else []
    return [
        f"Since then, {seen or 'no'} earthquake{'s' if seen > 1 else ''} of {chances[0][0]} "
        f"{'have' if seen > 1 else 'has'} been recorded within {advisory.circle.radius_km:.0f} km.",
        f"In the next {span}, {count}.",
        f"The chance of at least one of {chances[-1][0]} is {chance_in_words(chances[-1][1])}, and of one as "
        f"large as M{advisory.mainshock.magnitude:.1f} or larger {chance_in_words(lead.probability_larger)}.",
    ]


def _duration(duration: Duration) -> str:
    if duration.rate_ratio is None:
        if not duration.unlikely_days:
            return "Aftershocks grow rarer with time, but can go on for years."
        return f"The weekly chance of magnitude 5 should stay above 5% for {_span(duration.unlikely_days)}."
    if duration.raised_days == 0:
        return "Earthquakes here are now less than twice as frequent as usual."
    span = "decades" if duration.raised_days is None else _span(duration.raised_days)
    return (
        f"Earthquakes here are about {float(f'{duration.rate_ratio:.2g}'):,.0f} times as frequent as usual. "
        f"The rate will fall, but should stay above twice the usual one for {span}."
    )


def _span(days: float) -> str:
    units = (("year", DAYS_PER_YEAR), ("month", 30.0), ("week", 7.0), ("day", 1.0))
    whole = (f"about {days / length:.0f} {unit}s" for unit, length in units if days >= 2 * length)
    return next(whole, "about a day")


def _staleness(advisory: Advisory) -> str:
    if not advisory.stale:
        return ""
    through = advisory.catalog_through
    end = f"ends at {_minute(through)}" if through else "covers no period"
    return f"STALE: the catalogue {end}, so aftershocks may be missing."


def _minute(time: str) -> str:
    return f"{time[:10]} {time[11:16]} UTC"
