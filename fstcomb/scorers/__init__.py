"""Judges of candidates, which the search consults: a function, a program or a neural model."""
