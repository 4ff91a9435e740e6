"""The combination methods."""
