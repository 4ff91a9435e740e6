"""A language model, expanded along one lattice."""

import math

from fstcomb.kernels import lm_automata
from fstcomb.lm.model import LanguageModel
from fstcomb.wfst.arcs import ArcTable
from fstcomb.wfst.lattice import Lattice, from_table, to_table


def rescored(
    lattice: Lattice, model: LanguageModel, weight: float = 1.0, beam: float | None = None
) -> Lattice:
    """Return lattice ∘ UNK ∘ LM, with the exact form, in one composition and keeping the keys.

    With a beam, compose any constraints first: the paths that they allow could be the ones lost.
    """
    return lattice @ expansion(lattice, model, weight, beam)


def expansion(lattice: Lattice, model: LanguageModel, weight: float, beam: float | None) -> Lattice:
    """Return the deterministic acceptor in which each output of the lattice has the model's cost.

    At each of the lattice's states, ``beam`` drops the histories that cost that much more than the
    best, counting the lattice's costs and the weighted model's.
    """
    arcs, costs, finals, _, symbols = to_table(lattice)
    width = math.inf if beam is None else beam
    words = model.word_ids(symbols)
    fields = lm_automata.exact_form(model.walker(), arcs, costs, finals, words, weight, width)
    return from_table(ArcTable(*fields, symbols, symbols))
