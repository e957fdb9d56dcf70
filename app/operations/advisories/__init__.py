"""Aftershock advisories: on request, on a schedule, and in backtests."""
