"""An advisory as the `forecast.json` of the USGS's operational aftershock forecasts."""

from typing import Any

from app.operations.advisories.answers import Advisory, MagnitudeForecast
from app.scoring.counts import FRACTILE_LEVELS
from app.seismicity.advisory_times import BAR_LABELS
from app.seismicity.times import parse_time, to_microseconds


def forecast_json(advisory: Advisory) -> dict[str, Any]:
    """The format has no place for a status or flags, so the summary and warnings go in `injectableText`."""
    circle, periods = advisory.circle, advisory.periods
    ordinary = "Swarm" if advisory.swarm else "Mainshock"
    return {
        "creationTime": _milliseconds(advisory.at),
        "expireTime": _milliseconds(periods[-1].end if periods else advisory.at),
        "advisoryTimeFrame": advisory.time_frame,
        "template": "Earthquake of Interest" if advisory.see_instead else ordinary,
        "injectableText": " ".join((advisory.summary, *advisory.warnings)),
        "observations": [
            {"magnitude": each.magnitude, "count": each.count} for each in advisory.observations
        ],
        "model": {
            "name": f"Quakecast {advisory.model} aftershock model ({advisory.model_version})",
            "reference": "#url",
            "parameters": (advisory.parameters or {})
            | {
                "magMain": advisory.mainshock.magnitude,
                "regionType": "circle",
                "regionCenterLat": round(circle.latitude, 4),
                "regionCenterLon": round(circle.longitude, 4),
                "regionRadius": round(circle.radius_km, 2),
            },
        },
        "fractileProbabilities": FRACTILE_LEVELS.tolist(),
        "barLabels": list(BAR_LABELS),
        "forecast": [
            {
                "timeStart": _milliseconds(period.start),
                "timeEnd": _milliseconds(period.end),
                "label": period.label,
                "bins": [_bin(each) for each in period.magnitudes],
                "aboveMainshockMag": _distribution(period.above_mainshock),
            }
            for period in periods
        ],
        "nextForecastTime": _milliseconds(advisory.next_issue_at) if advisory.next_issue_at else -1,
    }


def _bin(row: MagnitudeForecast) -> dict[str, Any]:
    low, high = row.count_range
    return _distribution(row) | {"p95minimum": low, "p95maximum": high, "median": row.median}


def _distribution(row: MagnitudeForecast) -> dict[str, Any]:
    return {
        "magnitude": row.magnitude,
        "probability": float(f"{row.probability:.4g}"),
        "fractileValues": list(row.fractiles),
        "barPercentages": list(row.bar_percentages),
    }


def _milliseconds(time: str) -> int:
    return round(to_microseconds(parse_time(time)) / 1000)
