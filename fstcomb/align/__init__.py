"""Alignment of hypotheses and confusion networks."""
