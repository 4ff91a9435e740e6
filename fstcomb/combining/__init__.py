"""One segment through any method."""
