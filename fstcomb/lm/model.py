"""What every language model offers, and the kind that is held in arrays."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fstcomb.formats.models.arpa import BEGIN, END, UNKNOWN, NgramTable
from fstcomb.kernels import lm_automata
from fstcomb.kernels.ngrams import build_index
from fstcomb.lm.spellings import other_spellings
from fstcomb.text.symbols import CUT, EPSILON

_SILENT = -1
_NEXT, _COST = 2, 4  # Columns of an Ngram in language_model.hpp.


class LanguageModel(ABC):
    """An n-gram model over token keys. Costs are negative natural logarithms. It pickles."""

    order: int

    def __init__(self) -> None:
        self._ids = dict.fromkeys((EPSILON, CUT, BEGIN, END), _SILENT)

    def spelling(self, key: str) -> str:
        """Return the key if the model has it, else its likeliest other spelling, else ``<unk>``.

        A lattice's own ``<s>`` and ``</s>`` become epsilon, since the model adds them.
        """
        if key in (EPSILON, CUT, BEGIN, END):
            return EPSILON
        if key in self:
            return key
        known = [word for word in other_spellings(key) if word in self]
        return min(known, key=self._unigram_cost, default=UNKNOWN)

    def word_ids(self, keys: Iterable[str]) -> NDArray[np.int32]:
        """Return the numbers by which a walker knows the keys' spellings."""
        keys, ids = list(keys), self._ids
        if len(ids) > 500_000:
            ids = self._ids = dict.fromkeys((EPSILON, CUT, BEGIN, END), _SILENT)
        ids.update({key: self._id(self.spelling(key)) for key in set(keys).difference(ids)})
        return np.fromiter(map(ids.__getitem__, keys), np.int32, len(keys))

    def costs(self, sentences: Sequence[Sequence[str]]) -> NDArray[np.float64]:
        """Return the cost of each sentence of keys, from ``<s>`` to ``</s>``."""
        offsets = np.cumsum([0, *map(len, sentences)], dtype=np.int32)
        return self.id_costs(self.word_ids(chain.from_iterable(sentences)), offsets)

    def id_costs(self, ids: NDArray[np.int32], offsets: NDArray[np.int32]) -> NDArray[np.float64]:
        """Score sentences laid end to end, such as ``word_ids(symbols)[paths.labels]``."""
        return lm_automata.sentence_costs(self.walker(), ids, offsets)

    @abstractmethod
    def walker(self) -> object:
        """Return what a kernel needs to query the model: see kernels/language_model.hpp.

        Take a new one for each segment, since it may remember the states that it has seen.
        """

    @abstractmethod
    def __contains__(self, word: str) -> bool: ...

    @abstractmethod
    def _id(self, word: str) -> int: ...

    @abstractmethod
    def _unigram_cost(self, word: str) -> float: ...


class _Arrays(NamedTuple):
    rows: NDArray[np.int32]
    slots: NDArray[np.int32]
    start: int
    end: int


class ArrayModel(LanguageModel):
    """A model in two arrays, which forked workers share without a copy."""

    def __init__(self, ngrams: NgramTable) -> None:
        super().__init__()
        self.order = len(ngrams.sections)
        self._numbers = {word: number for number, word in enumerate(ngrams.vocabulary)}
        rows, slots = build_index(ngrams.sections, len(ngrams.vocabulary))
        begin, end = (self._id(word if word in self else UNKNOWN) for word in (BEGIN, END))
        self._arrays = _Arrays(rows, slots, int(rows[begin + 1, _NEXT]), end)

    def walker(self) -> object:
        return self._arrays

    def __contains__(self, word: str) -> bool:
        return word in self._numbers

    def _id(self, word: str) -> int:
        return self._numbers[word]

    def _unigram_cost(self, word: str) -> float:
        return float(self._arrays.rows[self._id(word) + 1].view(np.float32)[_COST])
