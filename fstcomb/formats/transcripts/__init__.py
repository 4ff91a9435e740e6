"""Recognisers' output, and its references."""
