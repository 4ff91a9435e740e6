"""The last two operands of lattice ∘ UNK ∘ LM (Xu, Cao and Karakos 2011, §3.2)."""

import math
from pathlib import Path
from typing import Literal

from fstcomb.errors import UsageError
from fstcomb.kernels import lm_automata
from fstcomb.lm.automata import expansion
from fstcomb.lm.model import LanguageModel
from fstcomb.text.symbols import EPSILON
from fstcomb.wfst.arcs import Arc, ArcTable
from fstcomb.wfst.lattice import Lattice, from_table


def unk(lattice: Lattice, model: LanguageModel | str | Path) -> Lattice:
    """Build the map from a lattice's words to a language model's.

    Args:
        lattice: Its output side has the words to map.
        model: A ``LanguageModel``, or its file. For many lattices, load it once.

    Returns:
        A transducer with one state and no costs. It writes each word as the model spells it,
        trying other cases and quotation marks, or else as ``<unk>``.

    Raises:
        InputError: The file is not a language model.

    >>> from fstcomb import LanguageModel, Lattice, build
    >>> model = LanguageModel.train(["the cat sat", "the dog sat"], order=1)
    >>> sentence = Lattice.of("The gnu sat")
    >>> (sentence @ build.unk(sentence, model)).best("output").symbols
    ('the', '<unk>', 'sat')
    """
    spelling, words = _loaded(model).spelling, dict.fromkeys(lattice.vocabulary)
    arcs = (Arc(0, 0, word, spelling(word)) for word in words if word != EPSILON)
    return from_table(ArcTable.of(arcs, {0: 0.0}))


def lm(
    lattice: Lattice,
    model: LanguageModel | str | Path,
    *,
    form: Literal["exact", "backoff"] = "exact",
    weight: float = 1.0,
    beam: float | None = None,
) -> Lattice:
    """Build a language model's acceptor for one lattice, to compose after ``unk``.

    Args:
        lattice: Its output side has the sentences to score.
        model: A ``LanguageModel``, or its file. For many lattices, load it once.
        form: ``exact`` expands the model along the lattice. ``backoff`` is smaller, and backs off
            by epsilon arcs (Allauzen, Mohri and Roark 2003), so a sentence may cost less than the
            model says, but never more.
        weight: Multiplies the costs, which are negative natural logarithms.
        beam: In the exact form, drop the histories that cost this much more than the best at the
            same state of the lattice. None keeps them all.

    Returns:
        An acceptor of the model's own words.

    Raises:
        InputError: The file is not a language model, or an option is out of range.

    >>> from fstcomb import LanguageModel, Lattice, build
    >>> model = LanguageModel.train(["the cat sat", "the dog sat"], order=2)
    >>> def cost(text):
    ...     sentence = Lattice.of(text)
    ...     return (sentence @ build.unk(sentence, model) @ build.lm(sentence, model)).best().cost
    >>> cost("the cat sat") < cost("sat cat the")
    True
    """
    if not (0 <= weight < math.inf and (beam is None or beam >= 0)):
        raise UsageError("--weight and --beam must be numbers, from 0")
    if form not in ("exact", "backoff"):
        raise UsageError(f"there is no form {form!r}\nChoose exact or backoff.")
    if form == "backoff" and beam is not None:
        raise UsageError("--beam applies only to --form exact")
    model = _loaded(model)
    if form == "exact":
        return expansion(lattice @ unk(lattice, model), model, weight, beam)
    symbols = list(dict.fromkeys([EPSILON, *map(model.spelling, lattice.vocabulary)]))
    fields = lm_automata.backoff_form(model.walker(), model.word_ids(symbols), weight)
    return from_table(ArcTable(*fields, symbols, symbols))


def _loaded(model: LanguageModel | str | Path) -> LanguageModel:
    return model if isinstance(model, LanguageModel) else LanguageModel.load(model)
