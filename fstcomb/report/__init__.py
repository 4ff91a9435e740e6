"""The HTML report of a combination."""
