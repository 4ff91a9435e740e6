"""One decoder: it builds a lattice of translations, and OpenFst finds the best of them."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fstcomb.kernels import decoding
from fstcomb.lm.model import LanguageModel
from fstcomb.text.sentences import Sentences
from fstcomb.text.symbols import EPSILON, escape
from fstcomb.translation.orientation import Orientation
from fstcomb.translation.rules import RuleStore
from fstcomb.wfst.arcs import ArcTable
from fstcomb.wfst.lattice import Lattice, from_table, shortest_labels

Span = tuple[int, int]
Ints = NDArray[np.int32]

ORDER_FEATURES = {
    "monotone": "",
    "phrase": "distortion",
    "btg": "orientation",
    "hiero": "glue",
    "tree": "glue",
}
"""Each decoder, in the kernel's order, with the feature by which it scores the order of spans."""
LM, WORDS, RULES, UNKNOWN, ORDER, FIRST_SCORE = range(6)
# Many derivations spell the same words, so a lattice needs more of them than paths are asked for.
_ALTERNATIVES_PER_PATH = 5
_ANY_ORDER = np.zeros((0, 0))


class SearchOptions(NamedTuple):
    """What a decoder may do, and how much of that it tries."""

    decoder: str
    window: int
    """The most source words that are reordered at once, or that a rule with gaps may cover."""
    beam: int = 100
    """The most hypotheses made for one span, or for one number of translated words."""
    table_limit: int = 30
    """The most rules kept for one source side."""
    threshold: float = 10.0
    """How much more than the best of its rivals a hypothesis may cost."""


class Step(NamedTuple):
    """The use of one rule."""

    origin: str
    """``stored``, ``given``, or ``copied`` for an unknown word."""
    number: int
    """Of the rule in the store, or among the given phrases."""
    source: Span
    target: Span


class Translation(NamedTuple):
    words: list[str]
    features: NDArray[np.float64]
    score: float
    steps: NDArray[np.int32]

    def derivation(self) -> list[Step]:
        """Return the rules used, in target order, each after those that fill its gaps."""
        origins = ("stored", "given", "copied")
        return [Step(origins[o], n, (a, b), (c, d)) for o, n, a, b, c, d in self.steps.tolist()]


class TranslationOption(NamedTuple):
    """A translation of one span of one sentence, offered beside the store's rules."""

    span: Span
    words: Sequence[str]
    features: NDArray[np.float64]
    """What it adds to each feature, besides one rule and its words."""


class Translations(NamedTuple):
    lattice: Lattice
    """An acceptor of target words, whose costs are the negated scores, language model included."""
    words: list[str]
    unfolded: decoding.Unfolded

    def best(self, count: int = 1) -> list[Translation]:
        """Return up to ``count`` distinct translations, best first."""
        paths = shortest_labels(self.lattice, count, "output")
        features, steps, offsets = self.unfolded.explain(paths.labels, paths.offsets)
        bounds, costs = offsets.tolist(), paths.costs.tolist()
        found = [
            Translation(
                [self.words[label - 1] for label in labels],
                features[n],
                -costs[n],
                steps[bounds[n] : bounds[n + 1]],
            )
            for n, labels in enumerate(paths.sequences())
        ]
        return sorted(found, key=lambda translation: -translation.score)


def feature_names(decoder: str, store: RuleStore, extras: Sequence[str] = ()) -> list[str]:
    """Name each place of a feature vector. An empty name marks a place that is always 0."""
    return ["lm", "words", "rules", "unknown", ORDER_FEATURES[decoder], *store.features, *extras]


class Decoder:
    """Ranks each source side's rules when an input first matches it, so keep one for many inputs.

    ``extras`` names the features that only given phrases have.
    """

    def __init__(
        self,
        store: RuleStore,
        lm: LanguageModel,
        search: SearchOptions,
        weights: Mapping[str, float],
        orientation: Orientation | None = None,
        extras: Sequence[str] = (),
    ) -> None:
        self.features = feature_names(search.decoder, store, extras)
        self.weights = np.array([weights.get(name, 0.0) for name in self.features])
        self._store, self._lm = store, lm
        orientation = orientation or Orientation()
        self._builder = decoding.Builder(
            store.index(),
            decoding.Settings(list(ORDER_FEATURES).index(search.decoder), *search[1:]),
            self.weights.tolist(),
            len(store.words),
            lm.order,
            partial(_lm_word, lm, store.words),
            orientation.table(store.words if search.decoder == "btg" else ()),
            orientation.bias,
        )

    def translations(
        self,
        words: Sequence[str],
        paths: int = 1,
        span: Span | None = None,
        given: Sequence[TranslationOption] = (),
        precedence: NDArray[np.float64] = _ANY_ORDER,
    ) -> Translations:
        """Return a lattice that is meant to hold the best ``paths`` translations of a span.

        ``precedence[a, b]`` is what the phrase decoder pays, beside its features, for reading word
        a in an earlier phrase than word b. It makes no jump that costs more than the threshold.
        """
        size, (start, end) = len(self._store.words), span or (0, len(words))
        spelled, (walker, source, lm_words), offered = self._arrays(words, given)
        unfolded = self._builder.build(
            walker,
            source,
            lm_words,
            start,
            end,
            *offered,
            precedence.astype(np.float32),
            paths * _ALTERNATIVES_PER_PATH,
        )
        arcs, costs, finals, used = unfolded.table()
        found = [self._store.words[n] if n < size else spelled[n - size] for n in used.tolist()]
        symbols = [EPSILON, *map(escape, found)]
        lattice = from_table(ArcTable(arcs, costs, finals, symbols, symbols))
        return Translations(lattice, found, unfolded)

    def phrases(
        self, words: Sequence[str], given: Sequence[TranslationOption] = ()
    ) -> list[TranslationOption]:
        """Return the phrases that a search tries: stored, given, and copies of unknown words."""
        _, sentence, offered = self._arrays(words, given)
        rows = self._builder.phrases(*sentence)
        features = np.zeros((len(rows), len(self.features)))
        scores = self._store.arrays.scores[rows[:, 2]]
        features[:, FIRST_SCORE : FIRST_SCORE + scores.shape[1]] = scores
        rules = self._store.select(rows[:, 2].tolist())
        found = [
            TranslationOption((start, end), list(map(str, rule.target)), row)
            for (start, end, _), rule, row in zip(rows.tolist(), rules, features, strict=True)
        ]
        found += (given[n] for n in self._builder.shortlist(*sentence, *offered).tolist())
        covered, copied = {phrase.span for phrase in found}, np.eye(len(self.features))[UNKNOWN]
        copies = (TranslationOption((at, at + 1), [word], copied) for at, word in enumerate(words))
        return found + [phrase for phrase in copies if phrase.span not in covered]

    def cost(self, phrase: TranslationOption) -> float:
        """Return what a phrase costs wherever it stands, without the language model."""
        own = self.weights[RULES] + self.weights[WORDS] * len(phrase.words)
        return -float(own + phrase.features @ self.weights)

    def _arrays(
        self, words: Sequence[str], given: Sequence[TranslationOption]
    ) -> tuple[list[str], tuple[object, Ints, Ints], tuple[Ints, Ints, Ints, NDArray[np.float32]]]:
        """Return the words that may be new to the store, then a sentence's and phrases' arrays."""
        known, size = self._store.numbers, len(self._store.words)
        spelled = [*words, *dict.fromkeys(w for p in given for w in p.words if w not in known)]
        # Words are numbered as in the store, and unknown ones by their position.
        numbers = {word: known.get(word, size + at) for at, word in enumerate(spelled)}
        keys = (EPSILON if word in known else escape(word) for word in spelled)
        source = np.array([numbers[word] for word in words], np.int32)
        targets, offsets = Sentences.of(
            [[known[w] if w in known else numbers[w] for w in p.words] for p in given]
        )
        spans = np.array([phrase.span for phrase in given], np.int32).reshape(-1, 2)
        features = np.array([p.features for p in given], np.float32).reshape(-1, len(self.features))
        sentence = self._lm.walker(), source, self._lm.word_ids(keys)
        return spelled, sentence, (spans, targets, offsets, features)


def _lm_word(lm: LanguageModel, words: Sequence[str], number: int) -> int:
    return int(lm.word_ids([escape(words[number])])[0])
