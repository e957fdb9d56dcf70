"""Gardner–Knopoff as SeismoStats does it."""

import numpy as np
import pandas as pd


def frame_of(catalog):
    columns = {name: getattr(catalog, name) for name in ("latitude", "longitude", "magnitude")}
    return pd.DataFrame(
        {"time": pd.to_datetime(np.round(catalog.time_days * 86_400_000), unit="ms")} | columns
    )


def mainshocks(frame, foreshock_fraction=1.0):
    from seismostats.analysis.declustering import GardnerKnopoffType1, GardnerKnopoffWindow

    return np.asarray(GardnerKnopoffType1(GardnerKnopoffWindow(), fs_time_prop=foreshock_fraction)(frame))
