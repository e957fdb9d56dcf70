"""Hidden Markov models of the gaps between earthquakes (Chambers et al.; Ebel et al. 2007)."""
