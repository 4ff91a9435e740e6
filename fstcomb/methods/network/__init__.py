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
SCREEN = Option(
    "screen",
    "Cut off reasoning, preambles and notes, and set aside refusals, copies of the source and "
    "other languages.  [default: on]",
    kind="switch",
)
_DEFAULTS = {"splice": "safe", "screen": True}
DECLARATION = Declaration(
    "splices translations", "network", (SPLICE, SCREEN, GRAMMAR), _DEFAULTS, "select"
)
