"""From the filter's state to the sources of a forecast."""

from functools import cache, lru_cache

import numpy as np

from app.models.branching.areas import mixtures_at, rung
from app.models.branching.model import Past
from app.models.branching.offspring import Offspring
from app.models.branching.sources import Due, Parts, Sources
from app.models.etas.ages import OCTAVES, elapsed, octave
from app.models.etas.filtering import PRIOR_EVENTS, STATE, Member, add_totals, level
from app.models.etas.kernel import Kernel
from app.models.etas.network import Network
from app.models.etas.pairs import EVENT, Observed, Records
from app.seismicity.arrays import Floats, Ints, compiled
from app.seismicity.catalog import Catalog

_STEADY = 30  # a source this many times as old as a period is long keeps one rate through it
_SETTLED = 1000  # one this many times as old as the provisional time loses under 0.1% by a silence so long


def offspring_of(member: Member) -> Offspring:
    """Events yet to happen trigger by the same kernel as recorded ones, with their productivity unknown.

    The member's `later_setting` goes into `Sources.factors` instead, so that one solution serves all places.
    """
    return _offspring(member.network, member.kernel)


@lru_cache(16)
def _offspring(network: Network, kernel: Kernel) -> Offspring:
    def productivity(magnitude: Floats) -> Floats:
        return kernel.offspring(magnitude - network.completeness, network.depth_km)

    def mixtures(magnitude: Floats) -> Floats:
        return mixtures_at(kernel.mixtures, rung(kernel.widths_km(magnitude, network.depth_km)))

    def dispersion(magnitude: Floats, days: float) -> Floats:
        records, state = np.zeros(len(magnitude), EVENT), np.zeros(len(magnitude), STATE)
        state["offspring"], state["shape"] = (
            productivity(magnitude),
            kernel.shapes(magnitude - network.completeness),
        )
        state["expected"][:, 1:] = np.outer(state["offspring"], np.cumsum(kernel.decay * kernel.recency))
        rows, nothing, tables = np.arange(len(state)), np.zeros(len(state)), (kernel.decay, kernel.recency)
        return _due(records, state, nothing, rows, 0.0, np.array([0.0, days]), 0, tables)[1][:-1]

    return Offspring(
        network.magnitudes, productivity, mixtures, lambda days: elapsed(kernel.decay, days), dispersion
    )


def sources_of(
    member: Member,
    observed: Observed,
    past: Past,
    events: Catalog,
    records: Records,
    state: Records,
    totals: Floats,
) -> Sources:
    """The arrays hold the rows of `events`, and none of them changes later."""
    kernel, offspring, count = member.kernel, offspring_of(member), len(events)
    tables, evidence = (kernel.decay, kernel.recency), np.ascontiguousarray(totals[:, 0])
    settled_days = past.seen_days - past.provisional_days
    first_unsettled = events.time_days.searchsorted(past.seen_days - _SETTLED * past.provisional_days)

    @cache
    def settled_evidence() -> Floats:
        settled, last = np.zeros((count, 2)), int(events.time_days.searchsorted(settled_days, "right"))
        add_totals(records, state, settled, int(first_unsettled), last)
        return np.ascontiguousarray(settled[:, 0])

    recent, long_run, weights = state["sums"][-1].tolist() if count else (0.0, 0.0, 0.0)
    last_days = float(records["clock_days"][-1]) if count else 0.0
    clock_days = max(float(observed.clock_days(np.array(settled_days))), last_days)
    per_day = (
        level(recent, long_run, clock_days - last_days, clock_days, member.constants(observed))
        / observed.share
    )
    fading = np.exp(-(last_days - records["clock_days"][0]) / kernel.memory_days) if count else 1.0
    even = PRIOR_EVENTS + kernel.uniform_share * weights * fading

    def due(rows: Ints, edges: Floats, lead: int) -> Due:
        counts, dispersion, blindness = _due(
            records, state, evidence, rows, past.seen_days, edges, lead, tables
        )
        if past.provisional_days > 0:  # the last hours count for each source only if they raise its forecast
            later, old = np.append(0.0, past.provisional_days + edges), rows.searchsorted(first_unsettled)
            young = rows[old:]
            blind = _due(records, state, settled_evidence(), young, settled_days, later, lead + 1, tables)
            as_reported, unobserved = counts[old:, lead:].sum(axis=1), blind[0][:, lead + 1 :].sum(axis=1)
            higher = np.flatnonzero(unobserved > as_reported)
            unreported = (
                blind[0][higher, 0] * (1 - as_reported[higher] / unobserved[higher]) * factors[young[higher]]
            )
            theirs = np.outer(unreported, _aftershocks_of(offspring, past.provisional_days, edges))
            counts[old + higher], dispersion[old + higher] = blind[0][higher, 1:] + theirs, blind[1][higher]
        unseen = _from_holes(
            offspring, member.later_setting, observed, past.seen_days, past.seen_days + edges
        )
        counts[-1], dispersion[-1] = (
            per_day * (np.diff(edges) + unseen),
            kernel.level_share**2 / (2 * recent + 1),
        )
        return Due(counts, dispersion, blindness)

    parts = _parts(records, state, totals, kernel.patch_prior, fading / (weights * fading + even))
    usual = kernel.offspring(np.zeros(1), member.network.depth_km)
    factors = member.later_setting * np.minimum(kernel.offspring(np.zeros(1), events.depth_km) / usual, 1.0)
    background = parts.weight[-count:] if count else np.zeros(0)
    return Sources(
        offspring,
        past.seen_days,
        due,
        np.append(factors, background @ factors / background.sum() if count else member.later_setting),
        events.latitude,
        events.longitude,
        parts,
        kernel.mixtures,
        observed.domain,
        records["inside"],
        float(even / (weights * fading + even)),
        member.later_setting,
    )


def own_productivity(member: Member, state: Records, evidence: float, age_days: float) -> float:
    """The posterior mean of one source's factor on its productivity."""
    age = octave(age_days)
    prior = state["shape"] * member.kernel.recency[int(age)]
    return float((prior + evidence) / (prior + np.interp(age, np.arange(OCTAVES + 1), state["expected"])))


def _aftershocks_of(offspring: Offspring, span_days: float, edges: Floats) -> Floats:
    """By slice, the direct aftershocks of a cluster that began at an unknown time of the last span."""
    ages = span_days * (np.arange(8) + 0.5) / 8
    shares = np.diff(offspring.elapsed(ages[:, None] + edges)).mean(axis=0) / offspring.elapsed(
        np.array([365.0])
    )
    return np.asarray(shares * offspring.branching_ratio(365.0) * offspring.cluster_sizes(ages)[:, -1].mean())


def _from_holes(
    offspring: Offspring, factor: float, observed: Observed, seen_days: float, edges_days: Floats
) -> Floats:
    """The direct aftershocks of what holes in the coverage usually hold, by slice, in days of background."""
    ends = np.minimum([end for _, end in observed.intervals], seen_days)
    starts = np.array([*(start for start, _ in observed.intervals[1:]), seen_days][: len(ends)])
    middles, ratio = (edges_days[1:, None] + edges_days[:-1, None]) / 2, offspring.branching_ratio(365.0)
    left = (offspring.elapsed(middles - ends) - offspring.elapsed(middles - starts)).sum(axis=1)
    return np.asarray(offspring.cluster_size(365.0, factor) * factor * ratio * left * np.diff(edges_days))


@compiled
def _parts(records: Records, state: Records, totals: Floats, patch_prior: float, scale: float) -> Parts:
    """Each event's own kernel, then its patch of its mainshock's rupture, then its part of the background."""
    count = len(state)
    source, place = np.empty(3 * count, np.int64), np.empty(3 * count, np.int64)
    weight, row = np.empty(3 * count), np.empty(3 * count)
    for n in range(count):
        own, mainshock = state[n], max(records[n]["mainshock"], 0)
        source[n], weight[n], row[n] = n, patch_prior / (patch_prior + totals[n, 1]), own["rung"]
        source[count + n], row[count + n] = mainshock, state[mainshock]["patch_rung"]
        weight[count + n] = own["patch"] * state[mainshock]["inside"] / (patch_prior + totals[mainshock, 1])
        source[2 * count + n], row[2 * count + n] = count, own["background_rung"]
        weight[2 * count + n] = own["background_weight"] * scale
        place[n] = place[count + n] = place[2 * count + n] = n
    return Parts(source, place, weight, row)


@compiled
def _due(
    records: Records,
    state: Records,
    evidence: Floats,
    rows: Ints,
    seen_days: float,
    edges: Floats,
    lead: int,
    tables: tuple[Floats, Floats],
) -> tuple[Floats, Floats, Floats]:
    """The fields of `Due` for the events of `rows`, with an empty last row.

    The evidence that is yet to come will move each productivity too. Its mean and variance, and its
    covariance with the count so far, are carried from one piece of time to the next.
    """
    decay, recency = tables
    counts = np.zeros((len(rows) + 1, len(edges) - 1))
    dispersion, blindness = np.zeros(len(counts)), np.zeros(len(counts))
    for row in range(len(rows)):
        event, it = records[rows[row]], state[rows[row]]
        age_days = seen_days - event["time_days"]
        steady = age_days > _STEADY * edges[-1]
        now, seen, seen_variance, covariance = octave(age_days), evidence[rows[row]], 0.0, 0.0
        total, variance, recorded = 0.0, 0.0, 0.0
        for piece in range(len(edges) - 2 if steady else 0, len(edges) - 1):
            end = octave(age_days + edges[piece + 1])
            while now < end:
                n = int(now)
                step, in_octave = min(n + 1.0, end) - now, it["expected"][n + 1] - it["expected"][n]
                scale = 1 / (it["shape"] * recency[n] + it["expected"][n] + (now - n) * in_octave)
                factor, due, added = (
                    (it["shape"] * recency[n] + seen) * scale,
                    it["offspring"] * decay[n] * step,
                    in_octave * step,
                )
                spread = (seen_variance * scale + factor * recency[n]) * scale
                counts[row, piece] += factor * due
                if piece < lead:
                    due = 0.0
                total, variance = (
                    total + factor * due,
                    variance + due * (due * spread + 2 * covariance * scale),
                )
                recorded += factor * due / (1 + event["blindness"][n])
                covariance += added * scale * covariance + due * (seen_variance * scale + added * spread)
                seen_variance += added * (2 * seen_variance * scale + added * spread + recency[n] * factor)
                seen, now = seen + factor * added, min(n + 1.0, end)
        if steady:
            per_day = counts[row, -1] / edges[-1]
            for piece in range(len(edges) - 1):
                counts[row, piece] = per_day * (edges[piece + 1] - edges[piece])
        if total > 1e-100:
            dispersion[row], blindness[row] = variance / total**2, total / recorded - 1
    return counts, dispersion, blindness
