"""Forecasts of a branching process: from the sources of future earthquakes to counts, maps and catalogues."""
