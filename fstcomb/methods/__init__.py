"""The combination methods, a folder each."""
