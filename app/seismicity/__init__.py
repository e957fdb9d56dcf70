"""Catalogues, regions, grids, declustering and magnitudes. Pure: no I/O, clock or settings."""
