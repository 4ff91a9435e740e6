"""The default method: confusion networks, spliced where that is safe, and scored by consensus."""

from fstcomb.model.declarations import LANGUAGE, Declaration, Option

SPLICE = Option(
    "splice",
    "safe mixes whole sentences, and words where systems witness the splice; sentences never "
    "splices within one; free gains BLEU but can break sentences.  [default: safe]",
    kind=("safe", "sentences", "free"),
)
GRAMMAR = Option(
    "grammar",
    "Drop candidates with faults of English grammar.  "
    "[default: on for paraphrase with an English model of spaCy]",
    LANGUAGE,
    "switch",
)
DECLARATION = Declaration("splices translations", "network", (SPLICE, GRAMMAR), {"splice": "safe"})
