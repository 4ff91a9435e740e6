"""Interpolated modified Kneser-Ney (Chen and Goodman 1998), as KenLM's lmplz estimates it."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import count, repeat
from typing import NamedTuple

import numpy as np

from fstcomb.errors import InputError
from fstcomb.formats.models.arpa import BEGIN, END, UNKNOWN, NgramTable, Section
from fstcomb.kernels import ngrams
from fstcomb.text.symbols import escape

MAX_ORDER = 9


class Estimate(NamedTuple):
    ngrams: NgramTable
    fallback_orders: list[int]
    """Orders with too little text to estimate discounts, which are then 0.5, 1 and 1.5."""


def kneser_ney(
    sentences: Iterable[Sequence[str]], order: int = 5, weights: Iterable[float] | None = None
) -> Estimate:
    """Estimate from sentences of words, each counting as many times as its weight says.

    The order is lower than asked only if no sentence is long enough to have such n-grams.
    """
    if not 1 <= order <= MAX_ORDER:
        raise InputError(f"the order is {order}\nGive 1 to {MAX_ORDER}.")
    ids: dict[str, int] = defaultdict(count(3).__next__, {UNKNOWN: 0, BEGIN: 1, END: 2})
    words, offsets, kept = array("i"), array("i", [0]), array("d")
    given = repeat(1.0) if weights is None else weights
    for sentence, weight in zip(sentences, given, strict=weights is not None):
        if not 0 <= weight < np.inf:
            raise InputError(f"a sentence has the weight {weight}\nGive weights of 0 or more.")
        if weight:
            if BEGIN in sentence or END in sentence:
                sentence = [escape(word) if word in (BEGIN, END) else word for word in sentence]
            words.extend(map(ids.__getitem__, sentence))
            offsets.append(len(words))
            kept.append(weight)
    if not kept:
        raise InputError("there is no text to estimate a language model from\nGive some lines.")
    order = min(order, int(np.diff(offsets).max()) + 2)
    sections, fallback_orders = ngrams.kneser_ney(
        np.asarray(words), np.asarray(offsets), np.asarray(kept), len(ids), order
    )
    return Estimate(NgramTable(list(ids), [Section(*part) for part in sections]), fallback_orders)
