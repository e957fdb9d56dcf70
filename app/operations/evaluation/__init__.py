"""Backtests, the studies of the source papers, and the track record."""
