"""Our regions, rates and catalogues as pyCSEP's objects, so that it can judge our scores."""

import numpy as np
from csep.core.catalogs import CSEPCatalog
from csep.core.forecasts import GriddedForecast
from csep.core.regions import CartesianGrid2D


def peer_region(region):
    grid = region.grid
    origins = np.column_stack((grid.longitude, grid.latitude))
    return CartesianGrid2D.from_origins(origins, dh=grid.cell_degrees, magnitudes=region.magnitude_edges)


def peer_forecast(region, bin_counts):
    return GriddedForecast(
        data=np.array(bin_counts), region=peer_region(region), magnitudes=region.magnitude_edges, name="ours"
    )


def peer_catalog(region, events):
    milliseconds = (events.time_days * 86_400_000).astype(np.int64)
    columns = events.ids, milliseconds, events.latitude, events.longitude, events.depth_km, events.magnitude
    return CSEPCatalog(data=list(zip(*columns, strict=True)), region=peer_region(region), name="observed")
