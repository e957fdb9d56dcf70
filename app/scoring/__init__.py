"""Verification of forecasts against what happened. Pure: arrays in, numbers out."""
