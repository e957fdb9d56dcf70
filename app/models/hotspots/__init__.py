"""Long-term hotspot maps (Holliday et al., 2005): a score per cell from the small earthquakes of the past."""
