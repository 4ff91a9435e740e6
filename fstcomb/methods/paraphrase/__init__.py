"""Paraphrase lattices: one system's syntax, with other systems' constituents (Ma and McKeown)."""
