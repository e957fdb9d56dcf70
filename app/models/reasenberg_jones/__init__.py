"""The aftershock forecast of Reasenberg and Jones (1989), as the USGS issues it."""
