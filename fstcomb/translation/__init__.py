"""Translators: their training, their rules and their decoders."""
