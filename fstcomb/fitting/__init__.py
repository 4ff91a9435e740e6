"""Tuning any method on references."""
