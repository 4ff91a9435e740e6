"""network ∘ seams ∘ agreement, and the exact reranking of its best paths."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fstcomb.align.aligner import Aligner, Networks
from fstcomb.build.bins import NETWORK, Network
from fstcomb.build.search import Ranking, Search
from fstcomb.build.witnesses import with_sentences, witnessed_splices
from fstcomb.hypotheses.cuts import LONGEST_DIGRESSION, cut
from fstcomb.hypotheses.paragraph_style import in_one_style
from fstcomb.hypotheses.pool import Standing, Tokenized
from fstcomb.hypotheses.sentence_cuts import Parts, cut_long_sentence, cut_sentences
from fstcomb.hypotheses.weighting import row_similarities
from fstcomb.methods.network.chrf import CHRF, LETTER_COST, MEASURES, Chrf, letters_within
from fstcomb.methods.network.evidence import FEATURES, ORDER, Ngrams
from fstcomb.model.model import Model
from fstcomb.model.options import Options
from fstcomb.text.segments import Hypothesis
from fstcomb.text.sentences import Floats, Sentences
from fstcomb.tuning.perceptron import Features
from fstcomb.wfst.arcs import SOURCE, ArcTable
from fstcomb.wfst.lattice import Lattice, from_table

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

BACKBONES, MOST_ALIGNED = 4, 12
_MOST_WITNESSES = 32
_OTHER_STYLE = np.array([0, 0.2, 0.5, 1e4])
"""By ``Standing``, the chrF that a sentence has to gain to depart from its paragraph's style."""
# A weak arc seldom wins, and weak NULL arcs would make the composition quadratic in length.
_PRUNING = 0.2
_MEASURES = [SCORES.index(name) for name in MEASURES]
_SHARE = FEATURES.index("share")
_ORDERS = np.eye(ORDER + 1, ORDER, -1)[:, [0, 1, 2, 3, 0, 1, 0]]


def weight_vector(weights: Mapping[str, float]) -> Floats:
    return np.array([weights.get(name, 0.0) for name in SCORES])


@lru_cache(8)
def _monotone(aligner: Aligner) -> Aligner:
    return replace(aligner, kind="monotone")


class ConsensusSearch(Search):
    paths = 40
    _leaders: Sequence[int] = ()
    _steering: Floats | None = None

    @staticmethod
    def own_weights(options: Options) -> dict[str, float]:
        """Return starting weights for the features that only a subclass computes."""
        return {}

    @staticmethod
    def cut(hypotheses: Sequence[Tokenized], model: Model, unanimous: bool = False) -> Parts:
        splice, weights = model.options.splice, model.system_weights
        if splice == "free":
            return cut(hypotheses)
        parts = cut_sentences(hypotheses, weights, unanimous)
        if splice == "safe":
            parts = [each for part in parts for each in cut_long_sentence(part, weights, unanimous)]
        return in_one_style(parts, weights, model.style)

    def __init__(self, hypotheses: Sequence[Tokenized], model: Model) -> None:
        super().__init__(hypotheses, model)
        self._is_free = self.splices and model.options.splice == "free"
        self.splices &= model.options.splice != "sentences"
        self._weights = weight_vector(model.weights)

    def reweighted(self, model: Model) -> Self:
        """Return a search that has this one's posteriors, and another model's feature weights."""
        twin = copy(self)
        twin.model, twin._weights = model, weight_vector(model.weights)
        twin._forget()
        return twin

    def splice_freely(self) -> None:
        self._is_free = True
        self._forget()

    def _forget(self) -> None:
        for stale in ("network", "aligned", "witnessed", "gains", "word_costs"):
            self.__dict__.pop(stale, None)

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
    def _chrf(self) -> Chrf:
        return Chrf(self.pool, self.row_weights)

    @property
    def _has_matches(self) -> bool:
        """Without references, safe splices go by chrF alone, and need no posteriors."""
        return self._is_free or MATCHES[0] in self.model.weights or CHRF not in self.model.weights

    def features(self, sentences: Sentences) -> Floats:
        """Return the ``SCORES`` of sentences over the pool's labels, with counts clipped."""
        table = np.zeros((len(sentences.offsets) - 1, len(SCORES)))
        column = dict(zip(SCORES, table.T, strict=True))
        column["words"][:] = sentences.lengths
        if self._has_matches:
            sums, column["novel bigrams"][:] = self.ngrams.index.tally(*sentences, self._values)
            table[:, : len(MATCHES)] = sums[:, :-1]
            # Repeats beyond what any one system has.
            column["surplus words"][:] = column["words"] - sums[:, -1]
            column["letters"][:] = sentences.sums(self.pool.word_lengths)
        if CHRF in self.model.weights:
            table[:, _MEASURES] = self._chrf.measure(sentences)
            column["quality"][:] = self._chrf.letters * self._quality_of(sentences)
            column["splice"][:] = 1
        if model := self.model.options.language_model:
            ids = model.word_ids(self.pool.symbols)
            column["lm"][:] = -model.id_costs(ids[sentences.labels], sentences.offsets)
            column["unknown words"][:] = sentences.sums(self._unknown)
        return table

    def _quality_of(self, sentences: Sentences) -> Floats:
        """An input is as good as its writers, and a splice as the two inputs that are nearest."""
        pool = self.pool
        by_row = pool.by_row(self.qualities * self.hypothesis_weights) / self.row_weights
        if sentences is pool.sentences or not by_row.any():
            return by_row if by_row.any() else np.zeros(1)
        holders = self.ngrams.index.by_item(np.eye(len(by_row), dtype=np.float32))
        common, _ = self.ngrams.index.tally(*sentences, holders.astype(np.float64))
        nearness = common / (sentences.lengths[:, None] + pool.sentences.lengths)
        return np.asarray(by_row[np.argsort(-nearness, kind="stable")[:, :2]].mean(axis=1))

    @cached_property
    def whole_features(self) -> Floats:
        pool, table = self.pool, self.features(self.pool.sentences)
        column = dict(zip(SCORES, table.T, strict=True))
        if CHRF in self.model.weights:
            # Where the spelling is voted, a sentence gets its paragraph's quotes anyway.
            least = Standing.CLASHING if self.splices else Standing.OTHER_QUOTES
            departs = pool.standings >= least
            column["other style"][:] = departs * _OTHER_STYLE[pool.standings] * self._chrf.letters
            column["majority"][departs] = column["splice"][:] = 0
        else:
            has_most = (self.row_weights > 0.5) & (2 * pool.copies > len(pool.hypotheses))
            column["majority"][:] = has_most
        return table

    def whole_scores(self) -> Floats:
        return self.whole_features @ self._weights

    @cached_property
    def aligned(self) -> Network:
        """Align the most promising hypotheses to each backbone in turn, nearest first."""
        pool, aligner = self.pool, self.model.options.alignment
        promising = np.argsort(-self.whole_scores(), kind="stable").astype(np.int32)
        if self._is_free:
            rows = promising.tolist()
            firsts = self._leaders or rows[: BACKBONES - 1]
            rows = list(dict.fromkeys([*firsts, *self.favoured, *rows]))
            backbones = max(len(self._leaders) or BACKBONES, len(firsts) + len(self.favoured))
            aligned = np.array(rows[: max(MOST_ALIGNED, backbones)], np.int32)
            nearness = row_similarities(pool, aligned[:backbones], self.ngrams.index)[:, aligned]
            np.fill_diagonal(nearness, 2)  # Another order of its n-grams would tie with a backbone.
            orders = np.ascontiguousarray(aligned[np.argsort(-nearness, axis=1, kind="stable")])
        else:
            # A witnessed splice is near its inputs, so more backbones and shifts find no others.
            orders = promising[self._witnesses[promising]][None, :_MOST_WITNESSES]
            aligner = aligner if self.model.options.aligner else _monotone(aligner)
        networks = Networks.of_sentences(pool.sentences, pool.copies)
        placements = aligner.merge(networks, orders, pool.symbols).placements
        # A scorer may like what few systems wrote.
        pruning = _PRUNING * (self._is_free and not self._leaders)
        return Network.of(pool, orders, placements, self.row_weights, pruning)

    @cached_property
    def _witnesses(self) -> NDArray[np.bool_]:
        """Mark the rows that lend their words to splices."""
        fits = self.pool.standings < Standing.CLASHING
        return np.asarray(fits & (self.pool.sentences.lengths <= LONGEST_DIGRESSION))

    @cached_property
    def witnessed(self) -> ArcTable | None:
        if self._is_free:
            return None
        splices = ArcTable.unweighted([], [False], self.pool.symbols)
        if self._may_splice:
            splices = witnessed_splices(self.aligned)
        return with_sentences(splices, [self._new_majority]) if self._new_majority else splices

    @property
    def _may_splice(self) -> bool:
        """Of two writers, one wrote both of any two bigrams, and so the whole sentence."""
        return self.splices and bool(self._witnesses.sum() > 2)

    @cached_property
    def _new_majority(self) -> list[int]:
        """Plain outvoting, where no one system wrote the result."""
        labels = self._chrf.majority() if self._may_splice else []
        return [] if labels in self.pool.sequences else labels

    @cached_property
    def network(self) -> Network:
        if self.witnessed is None:
            return self.aligned
        if not self._may_splice:
            return Network.of_whole(self.pool, self.pool.whole_rows, self.row_weights)
        network = self.aligned.with_whole(self.pool.whole_rows, self.row_weights)
        return network.with_path(self._new_majority)

    def arc_costs(self, network: Network) -> Floats:
        costs = -self.model.weights.get("votes", 0.0) * network.shares
        if CHRF in self.model.weights:
            # What belongs to a whole sentence is charged on its own path, which has no rivals.
            own = [SCORES.index(name) for name in ("majority", "other style", "quality")]
            by_row = np.vstack([self.whole_features[:, own], [self._chrf.letters, 0, 0]])
            firsts = np.flatnonzero(network.arcs[:, SOURCE] == 0)
            orders = network.orders[network.arcs[firsts, NETWORK]]
            is_whole = (orders[:, 1:] < 0).all(axis=1)
            costs[firsts] -= is_whole * (by_row[orders[:, 0]] @ self._weights[own])
        return costs

    def composed(self) -> Lattice:
        if (splices := self.witnessed) is None:
            return super().composed()
        # These are paths of the network already, and the inputs are ranked beside them.
        lattice = from_table(splices)
        return lattice @ self.agreement(splices) if len(splices.arcs) else lattice

    @cached_property
    def gains(self) -> Floats:
        """What an arc gains for each n-gram. It cannot count repeats, so it takes their mean."""
        ngrams, size = self.ngrams, len(self.shares)
        by_item = np.zeros(size)
        if self._has_matches:
            by_item += self._values[:, :-1] @ self._weights[: len(MATCHES)]
        if weight := self.model.weights.get(CHRF):
            # A letter n-gram that starts in the word before is as likely as the two words are.
            lengths = self.pool.word_lengths
            within = letters_within(lengths)
            letters = np.column_stack([within, lengths - within, 0 * within])
            by_item += (
                weight * self.shares * letters[ngrams.words, np.minimum(ngrams.orders, 3) - 1]
            )
        totals = np.bincount(ngrams.firsts, by_item * self.shares, size)
        return totals / np.maximum(np.bincount(ngrams.firsts, self.shares, size), 1e-30)

    @cached_property
    def word_costs(self) -> Floats:
        weights = self.model.weights
        by_letter = weights["letters"] - LETTER_COST * weights.get(CHRF, 0.0)
        costs = -weights["words"] - by_letter * self.pool.word_lengths
        if self.model.options.language_model:
            costs -= weights["unknown words"] * self._unknown
        return costs

    def agreement(self, along: ArcTable) -> Lattice:
        novel_cost = -self.model.weights["novel bigrams"]
        automaton = self.ngrams.index.automaton(
            along.arcs, len(along.finals), self.gains, self.word_costs, novel_cost
        )
        return from_table(ArcTable(*automaton, self.pool.symbols, self.pool.symbols))

    def candidates(self, lattice: Lattice, count: int = 1) -> tuple[Sentences, Floats]:
        """Return the shortest paths and then the inputs, with their features."""
        pool, whole = self.pool, self.pool.whole_rows
        inputs, features = pool.sentences, self.whole_features
        if len(whole) < len(pool.keys):
            inputs, features = Sentences.of([pool.sequences[row] for row in whole]), features[whole]
        if self.witnessed is not None and lattice.is_empty:
            return inputs, features
        paths = super().rank(lattice, count).sentences
        if self.witnessed is not None:  # An input must not come back without its own features.
            paths = Sentences.of([p for p in paths.sequences() if p not in pool.sequences])
        return paths.followed_by(inputs), np.concatenate((self.features(paths), features))

    def rank(self, lattice: Lattice, count: int = 1) -> Ranking:
        sentences, features = self.candidates(lattice, count)
        scores = features @ self._weights
        if self._steering is not None:
            scores += self.ngrams.index.tally(*sentences, self._steering[:, None])[0][:, 0]
        return Ranking(sentences, scores)

    def describe(self, labels: Sequence[int]) -> Floats:
        """Mark the words and bigrams, a word by its length."""
        held = self.ngrams.index.found_in(*Sentences.of([labels]))
        return np.asarray(held * self._prominence)

    def follow(self, leaders: Sequence[Hypothesis]) -> None:
        super().follow(leaders)
        rows = {
            id(h.origin): row for h, row in zip(self.pool.hypotheses, self.pool.rows, strict=True)
        }
        self._leaders = [rows[id(leader)] for leader in leaders if id(leader) in rows]
        self._forget()

    def steered(self, gains: Floats) -> Self:
        twin = copy(self)
        twin._steering = gains * self._prominence
        twin.gains = self.gains + twin._steering * (self.ngrams.repeats == 0)
        return twin

    @cached_property
    def _prominence(self) -> Floats:
        lengths = self.pool.word_lengths[self.ngrams.words]
        return np.asarray(
            np.where(self.ngrams.orders == 1, lengths, 3.0 * (self.ngrams.orders == 2)) / 4
        )

    def evidence(self, labels: Sequence[int]) -> tuple[Floats, Floats]:
        items, phrases = self.ngrams.phrases()
        # Backwards, so that a phrase keeps the probability of its first occurrence.
        known = dict(zip(phrases[::-1], self.probabilities[items[::-1]].tolist(), strict=True))
        keys = [self.pool.symbols[label] for label in labels]
        bigrams = np.array([0, *(known.get(f"{a} {b}", 0) for a, b in pairwise(keys)), 0], float)
        return np.array([known[key] for key in keys]), np.maximum(bigrams[1:], bigrams[:-1])[
            : len(keys)
        ]

    @cached_property
    def _unknown(self) -> Floats:
        model = self.model.options.language_model
        assert model
        ids = model.word_ids([*self.pool.symbols, "<unk>"])
        return np.asarray(ids[:-1] == ids[-1], np.float64)
