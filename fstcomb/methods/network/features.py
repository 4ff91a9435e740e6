"""The features by which a candidate is scored against its segment's hypotheses."""

from collections.abc import Mapping, Sequence

import numpy as np

from fstcomb.build.search import Search
from fstcomb.hypotheses.pool import Standing, Tokenized
from fstcomb.methods.network.chrf import CHRF, MEASURES, MeanChrf
from fstcomb.methods.network.evidence import FEATURES, ORDER, Ngrams
from fstcomb.model.model import Model
from fstcomb.text.lazy import cached_property
from fstcomb.text.sentences import Floats, Sentences
from fstcomb.tuning.perceptron import Features

MATCHES = ("1-grams", "2-grams", "3-grams", "4-grams", "1-gram letters", "2-gram letters")
"""Expected matches with a reference: n-grams for BLEU, and their last words' letters for chrF."""
TER_CONSENSUS, MIXED_LM = "TER consensus", "mixed lm"
SCORES = (
    *MATCHES,
    "words",
    "letters",
    "novel bigrams",
    "surplus words",
    "lm",
    "unknown words",
    "majority",
    TER_CONSENSUS,
    MIXED_LM,
    CHRF,
    "recall",
    "lone words",
    "quality",
    "splice",
    "other style",
)
"""A candidate's features. Its score is their sum, each times the model's weight of that name."""

_OTHER_STYLE = (0, 0.2, 0.5, 1e4)
"""By ``Standing``, the chrF that a sentence has to gain to depart from its paragraph's style."""
_AT = {name: column for column, name in enumerate(SCORES)}
_MEASURES = np.array([_AT[name] for name in MEASURES])
_SHARE = FEATURES.index("share")
_ORDERS = np.eye(ORDER + 1, ORDER, -1)[:, [0, 1, 2, 3, 0, 1, 0]]


def weight_vector(weights: Mapping[str, float]) -> Floats:
    return np.array([weights.get(name, 0.0) for name in SCORES])


class FeatureSearch(Search):
    """The half of a search that scores sentences, wherever they come from."""

    def __init__(self, hypotheses: Sequence[Tokenized], model: Model) -> None:
        super().__init__(hypotheses, model)
        self._is_free = self.splices and model.options.splice == "free"
        self.splices &= model.options.splice != "sentences"
        self._weights = weight_vector(model.weights)

    @cached_property
    def ngrams(self) -> Ngrams:
        return Ngrams(self.pool)

    @cached_property
    def _evidence(self) -> Features:
        return self.ngrams.features(self.hypothesis_weights)

    @cached_property
    def shares(self) -> Floats:
        """The part of the votes that each n-gram has."""
        return self._evidence[:, _SHARE].astype(np.float64)

    @cached_property
    def probabilities(self) -> Floats:
        """How likely a reference is to hold each n-gram."""
        assert self.model.posterior
        return self.ngrams.probabilities(self._evidence, self.model.posterior)

    @cached_property
    def _values(self) -> Floats:
        """What each n-gram adds to the MATCHES, and last whether it is a word."""
        values = _ORDERS.take(self.ngrams.orders, axis=0)
        values[:, :-1] *= self.probabilities[:, None]
        values[:, ORDER:-1] *= self.pool.word_lengths.take(self.ngrams.words)[:, None]
        return np.asarray(values)

    @cached_property
    def _chrf(self) -> MeanChrf:
        return MeanChrf(self.pool, self.row_weights)

    @property
    def _has_matches(self) -> bool:
        """Without references, safe splices go by chrF alone, and need no posteriors."""
        return self._is_free or MATCHES[0] in self.model.weights or CHRF not in self.model.weights

    def features(self, sentences: Sentences) -> Floats:
        """Return the ``SCORES`` of sentences over the pool's labels, with counts clipped."""
        table = np.zeros((len(sentences.offsets) - 1, len(SCORES)))
        table[:, _AT["words"]] = sentences.lengths
        if self._has_matches:
            sums, table[:, _AT["novel bigrams"]] = self.ngrams.index.tally(*sentences, self._values)
            table[:, : len(MATCHES)] = sums[:, :-1]
            # Repeats beyond what any one system has.
            table[:, _AT["surplus words"]] = table[:, _AT["words"]] - sums[:, -1]
            table[:, _AT["letters"]] = sentences.sums(self.pool.word_lengths)
        if CHRF in self.model.weights:
            table[:, _MEASURES] = self._chrf.measure(sentences)
            if self.model.quality or self.model.spread:
                table[:, _AT["quality"]] = self._chrf.letters * self._quality_of(sentences)
            table[:, _AT["splice"]] = 1
        if model := self.model.options.language_model:
            ids = model.word_ids(self.pool.symbols)
            table[:, _AT["lm"]] = -model.id_costs(ids[sentences.labels], sentences.offsets)
            table[:, _AT["unknown words"]] = sentences.sums(self._unknown)
        return table

    def _quality_of(self, sentences: Sentences) -> Floats:
        """An input is as good as its writers, and a splice as the two inputs that are nearest."""
        pool, by_row = self.pool, self._row_qualities
        if sentences is pool.sentences:
            return by_row
        holders = self.ngrams.index.by_item(np.eye(len(by_row), dtype=np.float32))
        common, _ = self.ngrams.index.tally(*sentences, holders.astype(np.float64))
        nearness = common / (sentences.lengths[:, None] + pool.sentences.lengths)
        nearest = by_row[(-nearness).argsort(kind="stable")[:, :2]]
        return np.asarray(np.add.reduce(nearest, axis=1) / nearest.shape[1])

    @cached_property
    def _row_qualities(self) -> Floats:
        return self.pool.by_row(self.qualities * self.hypothesis_weights) / self.row_weights

    @cached_property
    def whole_features(self) -> Floats:
        pool, table = self.pool, self.features(self.pool.sentences)
        if CHRF in self.model.weights:
            # Where the spelling is voted, a sentence gets its paragraph's quotes anyway.
            least = Standing.CLASHING if self.splices else Standing.OTHER_QUOTES
            table[:, _AT["splice"]] = 0
            for row, standing in enumerate(pool.standings):
                if standing >= least:
                    table[row, _AT["other style"]] = _OTHER_STYLE[standing] * self._chrf.letters
                    table[row, _AT["majority"]] = 0
        else:
            has_most = (self.row_weights > 0.5) & (2 * pool.copies > len(pool.hypotheses))
            table[:, _AT["majority"]] = has_most
        return table

    def whole_scores(self) -> Floats:
        return self.whole_features @ self._weights

    @cached_property
    def _unknown(self) -> Floats:
        model = self.model.options.language_model
        assert model
        ids = model.word_ids([*self.pool.symbols, "<unk>"])
        return np.asarray(ids[:-1] == ids[-1], np.float64)
