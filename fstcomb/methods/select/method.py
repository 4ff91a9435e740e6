"""``--method select``."""

from collections.abc import Sequence
from functools import cached_property

from fstcomb.hypotheses.pool import Tokenized
from fstcomb.hypotheses.sentence_cuts import Parts
from fstcomb.methods.network.features import MIXED_LM, SCORES
from fstcomb.methods.network.method import by_consensus
from fstcomb.methods.network.search import ConsensusSearch
from fstcomb.model.model import Model
from fstcomb.text.sentences import Floats, Sentences


class SelectSearch(ConsensusSearch):
    """The same scores, over a network whose only paths are the hypotheses."""

    splices, keeps_bytes = False, True

    @staticmethod
    def cut(hypotheses: Sequence[Tokenized], model: Model, unanimous: bool = False) -> Parts:
        return [hypotheses]

    def features(self, sentences: Sentences) -> Floats:
        table = super().features(sentences)
        if self.model.options.mixed_lm:
            costs = [self._mixed_costs[tuple(labels)] for labels in sentences.sequences()]
            table[:, SCORES.index(MIXED_LM)] -= costs
        return table

    @cached_property
    def _mixed_costs(self) -> dict[tuple[int, ...], float]:
        """Tag each row as its first writer spelled it, since case tells names from nouns."""
        pool, model = self.pool, self.model.options.mixed_model
        assert model
        written = [pool.hypotheses[pool.rows.index(row)].tokens for row in range(len(pool.keys))]
        costs = model.lm.costs(model.streams(written)).tolist()
        return dict(zip(map(tuple, pool.sequences), costs, strict=True))


METHOD = by_consensus(SelectSearch)
