"""The scores of counts and the comparisons of models as tables of text, for the terminal and the report.

Scores come as plain data, the form in which the track record stores them.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

Plain = dict[str, Any]
Row = tuple[str | None, ...]

_SCORES = {
    "maps": "Maps, nats per earthquake",
    "timing": "Timing, nats per event",
    "counts": "Counts, RPS",
    "after_large_shocks": "Counts after large shocks, RPS",
}
_LAGS = {3: "3 minutes", 60: "1 hour", 1440: "1 day"}


class Table(NamedTuple):
    """A cell of None is empty. The first `labels` columns hold words, and the others numbers."""

    title: str
    columns: tuple[str, ...]
    rows: list[Row]
    labels: int


def count_tables(models: Sequence[Plain]) -> list[Table]:
    """The ranges and the chances of large earthquakes: of daily forecasts, then of those after large shocks.

    A single model gets a row for each lag and horizon; several get one pooled row each.
    """
    alone = len(models) == 1
    daily = [(each["model"], scores) for each in models for scores in each["counts"]]
    shocks = [(each["model"], each["after_large_shocks"]) for each in models if each["after_large_shocks"]]
    after = [
        (name, s) for name, each in shocks for s in (*(each["groups"] if alone else ()), each["overall"])
    ]
    tables = []
    for title, parts in (("Daily forecasts", daily), ("After large shocks", after)):
        labelled = [
            ((None if alone else name, _lag(s["lag_days"]), _days(s["days"]) or "All"), s)
            for name, s in parts
            if s["scored"]
        ]
        tables += [_ranges(title, labelled), _chances(title, labelled)]
    return [_trimmed(table) for table in tables if table.rows]


def case_table(shocks: Plain) -> Table:
    """Every listed forecast after a large shock. A star marks a chance that came true."""
    rows: list[Row] = []
    last = None
    for case in shocks["cases"]:
        shock = f"{case['time'][:16].replace('T', ' ')} M{case['magnitude']:g}"
        chances = {each["name"]: each for each in case["chances"]}
        (low, high), observed = case["range_95"], case["observed_count"]
        rows.append(
            (
                "" if shock == last else shock,
                _lag(case["lag_days"]),
                _days(case["days"]),
                f"{case['median']:,}",
                *("{:,} to {:,}".format(*case[name]) for name in ("range_50", "range_95")),
                f"{observed:,}" + (" ↓" if observed < low else " ↑" if observed > high else ""),
                f"{case['ranked_probability_score']:.3f}",
                *(_case_chance(chances.get(name)) for name in ("M5", "M6", "larger")),
            )
        )
        last = shock
    columns = "Shock (UTC)", "After", "Within", "Median", "50% range", "95% range", "Came", "RPS"
    title = "Each case. An arrow marks a count outside the 95% range, and a star a chance that came true"
    return _trimmed(Table(title, (*columns, "M5", "M6", "Larger"), rows, 3))


def shock_summary(shocks: Plain) -> str:
    """One or two sentences on what the scores after large shocks rest on."""
    size = f"M{shocks['min_magnitude']:g} or more"
    text = (
        f"The cases follow {_counted(shocks['shocks'], 'shock')} of {size}, in "
        f"{_counted(shocks['sequences'], 'sequence')}."
        if shocks["shocks"]
        else f"There is no forecast to score after a shock of {size}."
    )
    if left_out := shocks["overall"]["left_out"]:
        text += f" The catalogue does not cover the period of {_counted(left_out, 'forecast')}."
    if unreported := shocks["unreported"]:
        text += f" At {_counted(unreported, 'forecast time')} the shock was not yet known to be so large."
    return text


def comparison_table(comparisons: Iterable[Plain], model: str) -> Table:
    """The comparisons that `model` is part of, each turned so that a positive advantage is in its favour."""
    rows: list[Row] = []
    for each in sorted(comparisons, key=lambda each: (list(_SCORES).index(each["score"]), each["days"])):
        if model not in (each["model"], each["reference"]):
            continue
        sign, other = (1, each["reference"]) if each["model"] == model else (-1, each["model"])
        verdict, interval = "too few cases", None
        if each["interval"]:
            low, high = sorted(sign * end for end in each["interval"].values())
            verdict = "better" if low > 0 else "worse" if high < 0 else "no real difference"
            interval = f"{low:+.4f} to {high:+.4f}"
        numbers = f"{each['forecasts']:,}", f"{sign * each['advantage']:+.4f}", interval
        rows.append((_SCORES[each["score"]], _days(each["days"]) or "All", other, verdict, *numbers))
    columns = "Score", "Within", "Against", "Result", "Forecasts", "Advantage", "95% interval"
    return _trimmed(Table(f"Paired differences; a positive advantage favours {model}", columns, rows, 4))


def _ranges(title: str, labelled: Sequence[tuple[Row, Plain]]) -> Table:
    rows: list[Row] = [
        (
            *labels,
            f"{s['scored']:,}",
            f"{s['expected_count']:,.1f}",
            f"{s['observed_count']:,}",
            *(f"{each['coverage']:.1%} ({each['expected_coverage']:.1%})" for each in s["ranges"]),
            f"{s['ranges'][-1]['below']:,} / {s['ranges'][-1]['above']:,}",
            f"{s['ranked_probability_score']:.4f}",
        )
        for labels, s in labelled
    ]
    columns = "Scored", "Expected", "Came", "In 50% range", "In 95% range", "Below / above", "RPS"
    title += ": counts. Brackets give the share promised; a lower ranked probability score (RPS) is better"
    return Table(title, ("Model", "After", "Within", *columns), rows, 3)


def _chances(title: str, labelled: Sequence[tuple[Row, Plain]]) -> Table:
    rows: list[Row] = []
    for labels, scores in labelled:
        cells: dict[str, Row] = {
            c["name"]: (f"{c['expected']:,.2f} / {c['observed']:,}", f"{c['brier']:.4f}")
            for c in scores["chances"]
        }
        if cells:
            rows.append(
                (*labels, *(c for name in ("M5", "M6", "larger") for c in cells.get(name, (None, None))))
            )
    columns = "M5", "M5 Brier", "M6", "M6 Brier", "Larger", "Larger Brier"
    title += ": forecasts followed by a large earthquake, expected / observed"
    return Table(title, ("Model", "After", "Within", *columns), rows, 3)


def _trimmed(table: Table) -> Table:
    """Without the columns that have nothing in them."""
    used = [n for n in range(len(table.columns)) if any(row[n] is not None for row in table.rows)]
    rows = [tuple(row[n] for n in used) for row in table.rows]
    return Table(
        table.title, tuple(table.columns[n] for n in used), rows, sum(n < table.labels for n in used)
    )


def _case_chance(chance: Plain | None) -> str | None:
    if chance is None:
        return None
    probability = chance["probability"]
    text = ">99.9%" if probability > 0.999 else f"{probability:.{1 if probability >= 0.001 else 3}%}"
    return f"{text} *" if chance["happened"] else text


def _lag(days: float | None) -> str | None:
    return None if days is None else _LAGS.get(round(days * 1440), _days(days))


def _days(days: float | None) -> str | None:
    return None if days is None else _counted(days, "day")


def _counted(count: float, noun: str) -> str:
    return f"{count:,g} {noun}{'' if count == 1 else 's'}"
