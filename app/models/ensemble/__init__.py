"""A weighted sum of ETAS maps."""
