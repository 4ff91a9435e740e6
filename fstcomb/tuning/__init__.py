"""Metrics, significance and weight optimisation."""
