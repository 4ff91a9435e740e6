"""Selection of one whole hypothesis."""
