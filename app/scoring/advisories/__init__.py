"""Backtests and scores of aftershock advisories."""
