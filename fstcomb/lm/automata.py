"""The UNK map and the LM automaton of one segment (Xu, Cao and Karakos 2011, §3.2)."""

import math
from collections.abc import Iterable

from fstcomb.kernels import lm_automata
from fstcomb.lm.model import LanguageModel
from fstcomb.text.symbols import EPSILON
from fstcomb.wfst.arcs import Arc, ArcTable
from fstcomb.wfst.lattice import Lattice, from_table, to_table


def unk_map(words: Iterable[str], model: LanguageModel) -> Lattice:
    """Return the one-state transducer from each word to the model's spelling, or to ``<unk>``."""
    arcs = (Arc(0, 0, word, model.spelling(word)) for word in dict.fromkeys(words))
    return from_table(ArcTable.of((arc for arc in arcs if arc.input != EPSILON), {0: 0.0}))


def backoff_automaton(words: Iterable[str], model: LanguageModel, weight: float = 1.0) -> Lattice:
    """Return the model over the words' spellings, to compose after ``unk_map``.

    Epsilon arcs back off (Allauzen, Mohri and Roark 2003). A path may take one although the
    n-gram exists, so a sentence can cost less than the model says, but never more.
    """
    symbols = list(dict.fromkeys([EPSILON, *map(model.spelling, words)]))
    fields = lm_automata.backoff_form(model.walker(), model.word_ids(symbols), weight)
    return from_table(ArcTable(*fields, symbols, symbols))


def exact_automaton(
    lattice: Lattice, model: LanguageModel, weight: float = 1.0, beam: float | None = None
) -> Lattice:
    """Return the model expanded along a lattice's output side, to compose after ``unk_map``.

    It is deterministic, and every sentence that it accepts has the model's own cost. At each of
    the lattice's states, ``beam`` drops the histories that cost that much more than the best,
    counting the lattice's costs and the weighted model's.
    """
    return _expansion(lattice @ unk_map(lattice.vocabulary, model), model, weight, beam)


def rescored(
    lattice: Lattice, model: LanguageModel, weight: float = 1.0, beam: float | None = None
) -> Lattice:
    """Return lattice ∘ UNK ∘ LM, with the exact form, in one composition and keeping the keys.

    With a beam, compose any constraints first: the paths that they allow could be the ones lost.
    """
    return lattice @ _expansion(lattice, model, weight, beam)


def _expansion(
    lattice: Lattice, model: LanguageModel, weight: float, beam: float | None
) -> Lattice:
    arcs, costs, finals, _, symbols = to_table(lattice)
    width = math.inf if beam is None else beam
    words = model.word_ids(symbols)
    fields = lm_automata.exact_form(model.walker(), arcs, costs, finals, words, weight, width)
    return from_table(ArcTable(*fields, symbols, symbols))
