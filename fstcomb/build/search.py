"""What every method does with one segment: build, compose, best, and perhaps rerank."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from fstcomb.build.bins import Network
from fstcomb.hypotheses.pool import Pool, Tokenized, shares
from fstcomb.hypotheses.spelling import Speller
from fstcomb.model.model import Model
from fstcomb.model.scored import qualities
from fstcomb.text.lazy import cached_property
from fstcomb.text.segments import Hypothesis
from fstcomb.text.sentences import Floats, Sentences
from fstcomb.wfst.arcs import ArcTable
from fstcomb.wfst.lattice import Lattice, from_table, shortest_labels

if TYPE_CHECKING:
    from fstcomb.formats.annotations.penn import Tree

_LM_BEAM = 6.0


class Ranking(NamedTuple):
    """Paths, which may repeat, and after them any whole hypotheses. A higher score is better."""

    sentences: Sentences
    scores: Floats

    def best_first(self) -> list[int]:
        order: list[int] = (-self.scores).argsort(kind="stable").tolist()
        return order


class Search(ABC):
    """One method's automata for one segment, or for one part of a long segment."""

    paths = 1
    """How many shortest paths ``rank`` needs."""
    keeps_form = True
    """Whether the well-formedness constraints apply."""
    spells_numbers = False
    """Whether a number in words may stand for the same number in digits."""
    keeps_words = True
    """Whether a splice may only have words that some system wrote."""
    splices = True
    """Whether words of several systems may share a part. If not, spelling is not voted either."""
    keeps_bytes = False
    has_bins = True

    def __init__(self, hypotheses: Sequence[Tokenized], model: Model) -> None:
        self.model = model
        self.pool = self._pooled(hypotheses)
        self.qualities, factors = qualities(self.pool.hypotheses, model)
        self.hypothesis_weights = shares(self.pool.hypotheses, model.system_weights, factors)
        self.row_weights = self.pool.by_row(self.hypothesis_weights)
        self.favoured: list[int] = []
        """Rows that must be backbones, because they hold what a user requires."""

    def _pooled(self, hypotheses: Sequence[Tokenized]) -> Pool:
        return Pool(hypotheses)

    @property
    @abstractmethod
    def network(self) -> Network: ...

    @property
    def aligned(self) -> Network:
        """The network whose bins line the tokens up."""
        return self.network

    @abstractmethod
    def arc_costs(self, network: Network) -> Floats: ...

    @cached_property
    def witnessed(self) -> ArcTable | None:
        """The only paths that may be output besides the inputs, or None if any may."""
        return None

    def splice_freely(self) -> None:
        """Admit the paths that are not witnessed, too."""
        raise NotImplementedError

    def agreement(self, along: ArcTable) -> Lattice | None:
        """Return the automaton that scores words in context, as far as a network reaches it."""
        return None

    def composed(self) -> Lattice:
        """Return network ∘ agreement."""
        table = self.network.table(self.arc_costs(self.network))
        agreement = self.agreement(table)
        return from_table(table) @ agreement if agreement else from_table(table)

    def with_lm(self, lattice: Lattice, exactly: bool = False) -> Lattice:
        """Return lattice ∘ UNK ∘ LM."""
        model, weight = self.model.options.language_model, self.model.weights.get("lm", 0.0)
        if model is None or not weight:
            return lattice
        from fstcomb.lm.automata import rescored

        return rescored(lattice, model, weight, None if exactly else _LM_BEAM)

    def rank(self, lattice: Lattice, count: int = 1) -> Ranking:
        """Return at least ``count`` candidates, if the lattice has so many."""
        found = shortest_labels(self.with_lm(lattice), max(count, self.paths), distinct=count > 1)
        return Ranking(Sentences(found.labels, found.offsets), -found.costs)

    def rank_outright(self) -> Ranking | None:
        """Return what ``rank`` would, if there are so few paths that none needs to be sought."""
        return None

    def describe(self, labels: Sequence[int]) -> Floats:
        """Mark the things that a sentence holds, of those that ``steered`` can reward."""
        return np.zeros(0)

    def follow(self, leaders: Sequence[Hypothesis]) -> None:
        """Build on the hypotheses that a scorer likes most, and spell as the first does."""
        pairs = zip(self.pool.hypotheses, self.hypothesis_weights.tolist(), strict=True)
        self.spelling_weights = [weight + 1e3 * (h.origin is leaders[0]) for h, weight in pairs]
        vars(self).pop("speller", None)

    def steered(self, gains: Floats) -> Self:
        """Return a search in which a candidate also gains this much for each of those things."""
        return self

    def whole_scores(self) -> Floats:
        """Score the rows as they stand, for when no path will do."""
        return self.row_weights

    def tree_of(self, labels: Sequence[int]) -> "Tree | None":
        """Return the tree of a candidate in the last ranking, if it is known without parsing."""
        return None

    def evidence(self, labels: Sequence[int]) -> tuple[Floats, Floats]:
        """Return how likely each word of an output is to be right: by itself, and in context."""
        held = [
            self.row_weights @ [label in row for row in self.pool.sequences] for label in labels
        ]
        return np.array(held), np.full(len(labels), 0.5)

    @cached_property
    def speller(self) -> Speller:
        return Speller(self.pool, self.spelling_weights, self.model.style)

    @cached_property
    def spelling_weights(self) -> list[float]:
        """A hypothesis in another style than its paragraph's spells only what no other does."""
        pairs = zip(self.pool.hypotheses, self.hypothesis_weights.tolist(), strict=True)
        return [weight * 1e-3**hypothesis.standing for hypothesis, weight in pairs]
