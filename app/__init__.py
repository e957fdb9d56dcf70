"""Quakecast: live daily earthquake forecasts."""

__version__ = "0.1.0"
