"""Paraphrase lattices: one system's syntax, with other systems' constituents (Ma and McKeown)."""

from fstcomb.methods.network import GRAMMAR, SCREEN, SPLICE
from fstcomb.model.declarations import PARSER, Declaration

DECLARATION = Declaration(
    "swaps whole phrases",
    "paraphrase",
    (SPLICE, SCREEN, GRAMMAR, PARSER),
    # Grammar is checked only if the parser is sure to be English.
    {
        "splice": "safe",
        "screen": True,
        "grammar": lambda given: (given.parser or "").startswith("spacy:en_"),
    },
    rated_as="select",
)
