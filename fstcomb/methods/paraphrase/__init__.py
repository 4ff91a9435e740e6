"""Paraphrase lattices: one system's syntax, with other systems' constituents (Ma and McKeown)."""

from fstcomb.methods.network import GRAMMAR, SPLICE
from fstcomb.model.declarations import PARSER, Declaration

DECLARATION = Declaration(
    "swaps whole phrases",
    "paraphrase",
    (SPLICE, GRAMMAR, PARSER),
    # Grammar is checked only if the parser is sure to be English.
    {"splice": "safe", "grammar": lambda given: (given.parser or "").startswith("spacy:en_")},
)
