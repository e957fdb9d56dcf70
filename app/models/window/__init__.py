"""How long to look back when forecasting the next earthquake (Omi, Kanter and Shinomoto, 2011)."""

from app.models.window.study import WindowStudy, window_study

__all__ = ["WindowStudy", "window_study"]
