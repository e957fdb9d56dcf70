"""Forecast models. Pure: a history in, a forecast out."""
