"""The last two operands of lattice ∘ UNK ∘ LM (Xu, Cao and Karakos 2011, §3.2)."""

import math
from pathlib import Path
from typing import Literal

import numpy as np

from fstcomb.build.source_symbols import reads_source
from fstcomb.errors import UsageError, warn
from fstcomb.kernels import lm_automata
from fstcomb.lm.automata import expansion
from fstcomb.lm.model import LanguageModel
from fstcomb.text.symbols import EPSILON
from fstcomb.wfst.arcs import OUTPUT, ArcTable
from fstcomb.wfst.lattice import Lattice, from_table, has_cycle, words_table

_MOST_FREE_WORDS = 200


def unk(lattice: Lattice, model: LanguageModel | str | Path) -> Lattice:
    """Build the map from a lattice's words to a language model's.

    Args:
        lattice: Its output side has the words to map.
        model: A ``LanguageModel``, or its file. For many lattices, load it once.

    Returns:
        A transducer with one state and no costs. It writes each word as the model spells it,
        trying other cases and quotation marks, or else as ``<unk>``. A translation's words are
        only on the output side, so after ``phrases`` it can also leave a word as it is. That is
        what ``lm`` then reads, and so an unknown word keeps its spelling.

    Raises:
        InputError: The file is not a language model.

    >>> from fstcomb import LanguageModel, Lattice, build
    >>> model = LanguageModel.train(["the cat sat", "the dog sat"], order=1)
    >>> sentence = Lattice.of("The gnu sat")
    >>> (sentence @ build.unk(sentence, model)).best("output").symbols
    ('the', '<unk>', 'sat')
    """
    return from_table(_maps(lattice, _loaded(model))[1])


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
        An acceptor of the words that ``unk`` writes.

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
    table = _maps(lattice, model)[0]
    if form == "exact":
        if len(table.arcs) > _MOST_FREE_WORDS and has_cycle(lattice):
            warn(
                "the lattice has a cycle, so the exact form has every word after every history; "
                "--form backoff is far smaller, and as exact under `compose --beam`"
            )
        return expansion(lattice @ from_table(table), model, weight, beam)
    symbols, used = table.output_symbols, set(table.arcs[:, OUTPUT].tolist())
    words = model.word_ids(s if label in used else EPSILON for label, s in enumerate(symbols))
    fields = lm_automata.backoff_form(model.walker(), words, weight)
    return from_table(ArcTable(*fields, symbols, symbols))


def _maps(lattice: Lattice, model: LanguageModel) -> tuple[ArcTable, ArcTable]:
    """Return the map to what our acceptor reads, then the whole map, for other acceptors too.

    Their tables depend on the lattice's table alone, since OpenFst composes only equal ones.
    """
    table = words_table(lattice)
    words, used = table.output_symbols, np.setdiff1d(table.arcs[:, OUTPUT], [0]).tolist()
    spellings = list(map(model.spelling, words))
    ours = words if reads_source(table.input_symbols) else spellings
    symbols = list(dict.fromkeys([*ours, *spellings]))
    labels, taken = {symbol: label for label, symbol in enumerate(symbols)}, set(ours)
    arcs = [(0, 0, label, labels[ours[label]]) for label in used]
    more = [(0, 0, n, labels[spellings[n]]) for n in used if spellings[n] not in taken]
    own, whole = (ArcTable.unweighted(rows, [True], words, symbols) for rows in (arcs, arcs + more))
    return own, whole


def _loaded(model: LanguageModel | str | Path) -> LanguageModel:
    return model if isinstance(model, LanguageModel) else LanguageModel.load(model)
