"""The default method's n-gram posteriors, as part of the phrase decoder's language model."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from fstcomb.hypotheses.pool import Pool, Tokenized
from fstcomb.kernels.guided import Walker
from fstcomb.lm.model import LanguageModel
from fstcomb.methods.network.evidence import ORDER
from fstcomb.methods.network.features import MATCHES, SCORES
from fstcomb.methods.network.search import ConsensusSearch
from fstcomb.model.model import Model
from fstcomb.text.sentences import Floats
from fstcomb.text.symbols import escape

AGREEMENT = (*MATCHES[:ORDER], "novel bigrams", "surplus words")


class _Consensus(ConsensusSearch):
    """Its pool also has a label for each word that only the phrase table offers."""

    def __init__(
        self, hypotheses: Sequence[Tokenized], model: Model, others: Iterable[str]
    ) -> None:
        self._others = others
        super().__init__(hypotheses, model)

    def _pooled(self, hypotheses: Sequence[Tokenized]) -> Pool:
        pool = Pool(hypotheses)
        for symbol in self._others:
            pool.labels.setdefault(symbol, len(pool.labels))
        pool.symbols = list(pool.labels)
        return pool


class GuidedModel(LanguageModel):
    """LM ∘ agreement for one sentence, already weighted, so that the beam sees both."""

    def __init__(
        self,
        lm: LanguageModel,
        hypotheses: Sequence[Tokenized],
        vocabulary: Iterable[str],
        systems: Model,
        weights: Mapping[str, float],
    ) -> None:
        super().__init__()
        self.order, self._lm, self._weights = max(lm.order, ORDER), lm, weights
        self._symbols = {word: escape(word) for word in vocabulary}
        model = replace(systems, weights=weights)
        self._consensus = _Consensus(hypotheses, model, self._symbols.values())
        self._lm_words = lm.word_ids(self._consensus.pool.symbols)

    def walker(self) -> Walker:
        return Walker(
            self._lm.walker(),
            self._lm_words,
            self._weights["lm"],
            self._consensus.ngrams.index,
            self._consensus.gains,
            -self._weights["novel bigrams"],
        )

    def exact_features(self, translations: Sequence[Sequence[str]]) -> dict[str, Floats]:
        """Score the two parts apart, with repeated n-grams clipped."""
        keys = ([self._symbols[word] for word in words] for words in translations)
        sentences = self._consensus.pool.numbered(keys)
        columns = dict(zip(SCORES, self._consensus.features(sentences).T, strict=True))
        costs = self._lm.id_costs(self._lm_words[sentences.labels], sentences.offsets)
        return {"lm": -costs} | {name: columns[name] for name in AGREEMENT}

    def __contains__(self, word: str) -> bool:
        return word in self._consensus.pool.labels

    def _id(self, word: str) -> int:
        return self._consensus.pool.labels[word]

    def _unigram_cost(self, word: str) -> float:
        return self._lm._unigram_cost(self._lm.spelling(word))
