"""``--method paraphrase``."""

from fstcomb.methods.network.method import by_consensus
from fstcomb.methods.paraphrase.search import ParaphraseSearch

METHOD = by_consensus(ParaphraseSearch)
