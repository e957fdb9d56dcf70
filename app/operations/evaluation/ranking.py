"""The ranking of a region's map models, whose first is its `best_model`."""

from collections.abc import Sequence
from typing import Any

from app.models.registry import AFTERSHOCK_MODELS, MAP_BASELINE
from app.scoring.comparison import rerank
from app.scoring.results import Comparison, Interval

RANKING_EVENTS = 100
"""The on-time record decides between two models once it holds this many earthquakes that both forecast."""

StoredRecord = dict[str, Any]


def next_ranking(
    standing: Sequence[str], on_time: Sequence[StoredRecord], backtest: Sequence[StoredRecord]
) -> list[str]:
    """The `standing` ranking, changed only where the gain of next-day maps shows a real difference.

    Models that are new to it start at its end, in the order of preference of a region without a record.
    """
    evidence = [(record, 1) for record in backtest] + [(record, RANKING_EVENTS) for record in on_time]
    proven = [
        each["model"]
        for record, events in evidence
        for each in record["models"]
        if each["maps"] and each["maps"]["gain"] and each["maps"]["gain"]["events"] >= events
    ]
    preferred = [name for name in (*AFTERSHOCK_MODELS, MAP_BASELINE) if name in proven]
    comparisons = (
        Comparison(**each | {"interval": each["interval"] and Interval(**each["interval"])})
        for record, events in evidence
        for each in record.get("comparisons", ())
        if each["score"] == "maps" and each["events"] >= events
    )
    return rerank(list(dict.fromkeys((*standing, *preferred, *proven))), comparisons)
