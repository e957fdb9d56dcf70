"""Quakecast: live daily earthquake forecasts.

The public Python interface is `app.notebook` and `app.api.main.create_app`. All else may change.
"""

__version__ = "0.1.0"
