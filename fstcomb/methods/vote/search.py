"""Vote on what was said, and output it as it was written."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fstcomb.build.bins import WORD, Network
from fstcomb.build.search import Search
from fstcomb.hypotheses.pool import Pool, Tokenized
from fstcomb.hypotheses.sentence_ends import may_be_shortened
from fstcomb.hypotheses.spelling import Speller
from fstcomb.methods.vote.ballots import bin_labels
from fstcomb.methods.vote.casing import CaseSpeller
from fstcomb.methods.vote.forks import fork_network
from fstcomb.methods.vote.forms import CommonForm, common_forms
from fstcomb.methods.vote.languages import language
from fstcomb.methods.vote.readings import Readings
from fstcomb.methods.vote.stretches import Poll, stretch_starts
from fstcomb.methods.vote.words import WordVote, path_evidence
from fstcomb.model.model import Model
from fstcomb.text.sentences import Floats


def vote_search(hypotheses: Sequence[Tokenized], model: Model) -> Search:
    if model.options.rover:
        return WordVote(hypotheses, model)
    spoken_as = language(model.options.lang)
    forms = common_forms(hypotheses, spoken_as)
    text = " ".join(hypothesis.text for hypothesis in hypotheses)
    is_plain = text.islower() and not spoken_as.is_numeric(text) and not spoken_as.number_words
    is_plain = is_plain and not model.context.habits.writes_capitals
    if is_plain and all(f.words == m.tokens.keys for f, m in zip(forms, hypotheses, strict=True)):
        return WordVote(hypotheses, model)  # The words are all that there is to vote on.
    return TranscriptVote(hypotheses, forms, model)


class TranscriptVote(Search):
    """Its lattice is the systems' own tokens ∘ their common form ∘ the vote on that form."""

    spells_numbers = True

    def __init__(
        self, hypotheses: Sequence[Tokenized], forms: list[CommonForm], model: Model
    ) -> None:
        super().__init__(hypotheses, model)
        self._forms = forms
        self._language = language(model.options.lang)

    def _pooled(self, hypotheses: Sequence[Tokenized]) -> Pool:
        return Pool(hypotheses, merge=False)

    @cached_property
    def _words(self) -> WordVote:
        said = map(CommonForm.as_hypothesis, self._forms, self.pool.hypotheses)
        return WordVote(list(said), self.model)

    @cached_property
    def _say(self) -> tuple[Floats, Floats]:
        """Each hypothesis's weight on punctuation, and on case."""
        marks, capitals = self.model.context.habits.diligence(self.pool.hypotheses)
        return self.hypothesis_weights * marks, self.hypothesis_weights * capitals

    def whole_scores(self) -> Floats:
        return self._words.whole_scores()[self._words.pool.rows]

    @cached_property
    def _costed(self) -> tuple[Network, Floats]:
        words = self._words
        labels = bin_labels(words.network)[words.pool.rows]
        poll = Poll(labels, words.pool.symbols, words.scores_of(labels), self.hypothesis_weights)
        starts = stretch_starts(poll, self._forms, self._language)
        pool, (marks, case) = self.pool, self._say
        weights = self.hypothesis_weights.tolist(), marks.tolist(), case.tolist()
        readings = Readings(pool.keys, pool.sequences, self._forms, *weights, self._shortens)
        return fork_network(self.pool, list(readings.forks(labels > 0, poll.scores, starts)))

    def _shortens(self, row: int, gap: int) -> bool:
        return may_be_shortened(self.pool.hypotheses[row].tokens, gap - 1)

    @property
    def network(self) -> Network:
        return self._costed[0]

    @property
    def aligned(self) -> Network:
        """The tokens as they were written, since a stretch has no bins inside it."""
        tokens = WordVote(self.pool.hypotheses, self.model, merge=False).network
        return tokens._replace(pool=self.pool)

    def arc_costs(self, network: Network) -> Floats:
        costs = np.zeros(len(network.arcs))  # Whole hypotheses may follow the network's arcs.
        costs[: len(self.network.arcs)] = self._costed[1]
        return costs - self.model.weights["words"] * (network.arcs[:, WORD] > 0)

    def evidence(self, labels: Sequence[int]) -> tuple[Floats, Floats]:
        return path_evidence(self, self.network.shares, labels) or super().evidence(labels)

    @cached_property
    def speller(self) -> Speller:
        weights, habits = self.hypothesis_weights.tolist(), self.model.context.habits
        return CaseSpeller(
            self.pool, weights, self.model.style, self._say[1], habits, self._language
        )
