"""Relative intensity (section 8): large earthquakes are expected where most small ones have been."""

from app.models.hotspots.activity import Activity, Scores


def relative_intensity(activity: Activity) -> Scores:
    """Each cell's count from t0 to t2, as a share of the busiest cell's (Holliday et al., 2005)."""
    counts = activity.counts()
    values = counts / max(counts.max(), 1.0)
    return Scores(activity.grid, values, float(values.mean()))
