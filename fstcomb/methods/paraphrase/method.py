"""``--method paraphrase``."""

from fstcomb.methods.network.method import by_consensus
from fstcomb.methods.paraphrase.search import ParaphraseSearch

PARAPHRASE = by_consensus(ParaphraseSearch)
