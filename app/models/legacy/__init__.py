"""Forecasts from the `etas` and `ensemble` fits that carry no `format`. Nothing here can make such a fit.

Publications made with those fits are verified against this code, so its numbers must never change.
"""

from app.models.legacy.ensemble import Ensemble
from app.models.legacy.etas import Etas

__all__ = ["MAX_DAYS", "load_ensemble", "load_etas"]

MAX_DAYS = 30.0
"""The longest horizon of such a fit."""

load_etas = Etas.load
load_ensemble = Ensemble.load
