"""From forecast earthquakes to the chance of each intensity of shaking at a place."""
