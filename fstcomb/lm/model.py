"""What every language model offers, and its two kinds: held in arrays, or by KenLM."""

import shutil
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fstcomb.errors import InputError, UsageError, missing_extra, warn
from fstcomb.formats.models.arpa import BEGIN, END, UNKNOWN, NgramTable, read_arpa, write_arpa
from fstcomb.kernels import lm_automata
from fstcomb.kernels.ngrams import build_index
from fstcomb.lm.kenlm_walker import TO_COST, KenlmWalker
from fstcomb.lm.kneser_ney import kneser_ney
from fstcomb.lm.sentences import KEPT_WORDS, mixed_streams, training_tokens
from fstcomb.lm.spellings import other_spellings
from fstcomb.text.files import Text
from fstcomb.text.guard import note_input
from fstcomb.text.output import binary_output
from fstcomb.text.symbols import CUT, EPSILON

_SILENT = -1
_KENLM_MAGIC = b"mmap lm "
_NEXT, _COST = 2, 4  # Columns of an Ngram in language_model.hpp.


class LanguageModel(ABC):
    """An n-gram language model, for ``build.unk`` and ``build.lm``. It pickles.

    Get one from ``load`` or ``train``. Besides those, it offers ``save``, ``order`` and ``in``.

    >>> from fstcomb import LanguageModel
    >>> LanguageModel.train(["The cat sat.", "The dog sat."], order=2).order
    2
    """

    order: int
    sizes: Sequence[int] = ()
    """How many n-grams it has of each order, where that is known."""
    _source: NgramTable | Path

    def __init__(self) -> None:
        self._ids = dict.fromkeys((EPSILON, CUT, BEGIN, END), _SILENT)

    @staticmethod
    def load(path: str | Path) -> "LanguageModel":
        """Read a model from a file.

        Args:
            path: An ARPA file, compressed or not, or a KenLM binary, which needs the ``lm`` extra.

        Returns:
            The model. A KenLM binary is mapped into memory, and must stay in place.

        Raises:
            InputError: The file is not a language model, or is damaged.

        >>> from fstcomb import LanguageModel
        >>> LanguageModel.train(["a cat", "a dog"], order=3).save("pets.arpa")
        >>> LanguageModel.load("pets.arpa").order
        3
        """
        if Path(path).is_file():
            with Path(path).open("rb") as stream:
                if stream.read(len(_KENLM_MAGIC)) == _KENLM_MAGIC:
                    return KenlmModel(path)
        return ArrayModel(read_arpa(path), Path(path).absolute())

    @staticmethod
    def train(
        *texts: Text,
        order: int = 5,
        tokenized: bool = False,
        mixed: bool = False,
        keep: int | None = None,
        parser: str | None = None,
        encoding: str | None = None,
        jobs: int | None = 1,
    ) -> "LanguageModel":
        """Estimate an interpolated modified Kneser-Ney model (Chen and Goodman 1998).

        Args:
            texts: Each is a file with a sentence a line, or a list of sentences.
            order: The length of the longest n-grams, from 1 to 9.
            tokenized: Keep the text's own tokens and case. Otherwise it is lower-cased, and cut
                into the tokens that fstcomb's lattices have.
            mixed: Replace all but the most frequent words by their tags, for ``mixed_lm=``.
            keep: How many words a mixed model keeps: 1,000 by default.
            parser: The tagger of a mixed model, such as ``spacy:en_core_web_sm``. The default is
                an installed parser of English.
            encoding: That of any file that is not UTF-8.
            jobs: The processes that tag, or None for all cores.

        Returns:
            The model. It warns if there is too little text to estimate the discounts.

        Raises:
            InputError: There is no text, or the options do not go together.

        >>> from fstcomb import LanguageModel
        >>> model = LanguageModel.train(["The cat sat."], ["The dog sat."], order=2)
        >>> "cat" in model, "The" in model
        (True, False)
        """
        if not mixed and (parser or keep is not None):
            raise UsageError("--parser and --keep go with --mixed")
        lines = training_tokens(texts, tokenized, encoding)
        sentences: Iterable[list[str]] = (line.keys for line in lines)
        if mixed:
            sentences = mixed_streams(
                list(lines), KEPT_WORDS if keep is None else keep, parser, jobs
            )
        ngrams, fallback_orders = kneser_ney(sentences, order)
        if fallback_orders:
            warn(
                "the text is too small or too repetitive to estimate the discounts of order "
                f"{', '.join(map(str, fallback_orders))}, so they are 0.5, 1 and 1.5"
            )
        return ArrayModel(ngrams)

    def save(self, path: str | Path) -> None:
        """Write the model as ARPA text or, if it came from a KenLM binary, as a copy of that.

        Args:
            path: The file to write. It is gzipped if its name ends in ``.gz``.

        Raises:
            InputError: The path cannot be written, or the model was loaded from a file that has
                since gone.

        >>> from fstcomb import LanguageModel
        >>> LanguageModel.train(["a cat", "a dog"], order=2).save("pets.arpa.gz")
        >>> "dog" in LanguageModel.load("pets.arpa.gz")
        True
        """
        source = self._source
        write_arpa(read_arpa(source) if isinstance(source, Path) else source, path)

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

    def __init__(self, ngrams: NgramTable, path: Path | None = None) -> None:
        super().__init__()
        self.sizes = [len(section.words) for section in ngrams.sections]
        self.order, self._source = len(self.sizes), path or ngrams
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


class KenlmModel(LanguageModel):
    """Maps the file into memory, so that all processes share it. It pickles as its path."""

    def __init__(self, path: str | Path) -> None:
        super().__init__()
        try:
            import kenlm
        except ImportError:
            raise missing_extra(f"{path} is a KenLM binary and needs kenlm", "lm") from None
        note_input(path)
        self._source, self._new_state = Path(path).resolve(), kenlm.State
        config = kenlm.Config()
        config.show_progress = False
        config.load_method = kenlm.LoadMethod.POPULATE_OR_LAZY
        try:
            self._model = kenlm.Model(str(path), config)
        except OSError as error:
            reason = str(error.__cause__ or error).strip().rpartition("\n")[2]
            raise InputError(
                f"KenLM cannot read {path}: {reason}\n"
                "Run build_binary again, or give the ARPA file."
            ) from None
        self.order = self._model.order
        # The binding tells no word's number, so words are numbered as they are met.
        self._words, self._numbers = [END], {END: 0}

    def save(self, path: str | Path) -> None:
        with binary_output(path) as copy, Path(str(self._source)).open("rb") as stream:
            shutil.copyfileobj(stream, copy)

    def walker(self) -> KenlmWalker:
        return KenlmWalker(self._model, self._new_state, self._words)

    def __contains__(self, word: str) -> bool:
        return word.encode("utf-8", "surrogatepass") in self._model and "\0" not in word

    def __reduce__(self) -> tuple[Any, ...]:
        return KenlmModel, (self._source,)

    def _id(self, word: str) -> int:
        if word not in self._numbers:
            self._numbers[word] = len(self._words)
            self._words.append(word)
        return self._numbers[word]

    def _unigram_cost(self, word: str) -> float:
        return TO_COST * float(self._model.score(word, bos=False, eos=False))


def estimate_lm(
    sentences: Iterable[Sequence[str]], order: int = 5, weights: Iterable[float] | None = None
) -> LanguageModel:
    """Estimate a Kneser-Ney model from sentences of keys. A weight of 1 is one occurrence."""
    return ArrayModel(kneser_ney(sentences, order, weights).ngrams)
