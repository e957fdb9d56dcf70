"""Every model, by name. Routes, publications, backtests and scores work from this list."""

from app.models.protocols import ModelSpec

MODELS: dict[str, ModelSpec] = {}
