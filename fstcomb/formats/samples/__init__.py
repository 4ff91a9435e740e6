"""Samples of language models: as services return them, and as scripts save them."""
