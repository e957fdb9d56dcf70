"""Fit the models, and ask them for probabilities, waiting times and maps."""
