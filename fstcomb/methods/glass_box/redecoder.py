"""The phrase decoder over one sentence's table, and the exact rescoring of its best paths."""

from functools import cache, partial
from itertools import chain

import numpy as np

from fstcomb.hypotheses.pool import shares
from fstcomb.methods.glass_box.agreement import AGREEMENT, GuidedModel
from fstcomb.methods.glass_box.counts import Pair
from fstcomb.methods.glass_box.evidence import Evidence
from fstcomb.methods.glass_box.imitation import (
    Paths,
    longest_jump,
    matching_ratios,
    path_costs,
    precedence,
)
from fstcomb.methods.glass_box.lexicon import Lexicon
from fstcomb.methods.glass_box.settings import Settings
from fstcomb.methods.glass_box.tables import PhraseTable
from fstcomb.text.sentences import Floats
from fstcomb.translation.decoder import (
    FIRST_SCORE,
    Decoder,
    Translation,
    TranslationOption,
    feature_names,
)
from fstcomb.translation.layers import parse_layers
from fstcomb.translation.model import TranslationModel
from fstcomb.translation.rules import RuleStore
from fstcomb.wfst.lattice import Lattice

PATH, REVERSALS, VOTES = "path", "reversals", "votes"
_CONSENSUS_START = {VOTES: 0.5} | dict(zip(AGREEMENT, (1.6, 2.4, 3.6, 5, -1.5, -3), strict=True))
_PATH_START, _REVERSALS_START = 50.0, 0.2
_ANCHORED_START = {"novel bigrams": -4.0}
_WORD_GAIN, _DISTORTION_LEFT = 0.7, 0.3
_UNSCALED = ("unknown", "tm0", "tm2")  # The two phrase probabilities carry the systems' counts.
_WIDEST_WINDOW, _RESCORED = 20, 20
_NO_RULES = RuleStore.of([])


def feature_weights(model: TranslationModel, settings: Settings) -> dict[str, float]:
    """Return a weight for each feature that the stages have: the settings', or a starting value."""
    stages, [layer] = settings.stages, parse_layers("phrase")
    layer = layer._replace(weights=model.layers[-1].weights)
    start = layer.starting_weights(feature_names("phrase", model.store))
    if stages & {"phrases", "consensus"}:
        start |= {n: w * settings.mixture.trust for n, w in start.items() if n not in _UNSCALED}
    if "path" in stages:
        start |= {PATH: _PATH_START, "distortion": _DISTORTION_LEFT * start["distortion"]}
    if "consensus" in stages:
        start |= _CONSENSUS_START | {"words": start["words"] - _WORD_GAIN}
        start |= {REVERSALS: _REVERSALS_START} if "path" in stages else {}
        start |= _ANCHORED_START if stages >= {"anchoring", "pruning"} else {}
    return {name: settings.weights.get(name, weight) for name, weight in start.items()}


class Redecoder:
    def __init__(self, model: TranslationModel, lexicon: Lexicon, settings: Settings) -> None:
        self._model, self._lexicon, self._settings = model, lexicon, settings
        self.weights = feature_weights(model, settings)
        last, [usual] = model.layers[-1], parse_layers("phrase")
        search = (last if last.search.decoder == "phrase" else usual).search
        self._search = search._replace(beam=last.search.beam)

    def translations(
        self, evidence: Evidence, table: PhraseTable, count: int = 1, paths: int = 1
    ) -> tuple[list[Translation], Lattice]:
        """Return up to ``count`` translations, best first, and a lattice meant to hold ``paths``.

        Their features are in the order of ``weights``.
        """
        stages = self._settings.stages if evidence.outputs else frozenset()
        orders = Paths(evidence.words, self._lexicon)
        ratios = self._ratios(evidence, orders) if "path" in stages else np.ones((0, 0))
        guide = self._guide(evidence, table) if "consensus" in stages else None
        listed = max(count, _RESCORED) if guide or ratios.size else count
        decoder = self._decoder(guide, ratios)
        built = decoder.translations(
            evidence.words,
            max(paths, listed),
            given=_phrases(table, len(decoder.features)),
            precedence=self._precedence(ratios),
        )
        found = built.best(listed)
        columns = dict(zip(decoder.features, np.array([t.features for t in found]).T, strict=True))
        if ratios.size:
            costs = cache(partial(path_costs, ratios=ratios))
            rows = [costs(orders.order(_pairs(translation))) for translation in found]
            columns[PATH], columns[REVERSALS] = -np.array(rows).T
        if guide:
            columns |= guide.exact_features([translation.words for translation in found])
        features = np.column_stack([columns.get(n, np.zeros(len(found))) for n in self.weights])
        scores = features @ list(self.weights.values())
        ranked = np.argsort(-scores, kind="stable")[:count]
        best = [found[n]._replace(features=features[n], score=float(scores[n])) for n in ranked]
        return best, built.lattice

    def order_costs(self, evidence: Evidence) -> Floats | None:
        """Return what the beam pays for reading each word before each other one, if anything."""
        orders = Paths(evidence.words, self._lexicon)
        return self._precedence(self._ratios(evidence, orders)) if evidence.outputs else None

    def _ratios(self, evidence: Evidence, orders: Paths) -> Floats:
        paths = [
            orders.order((source, words[low:high]) for (low, high), source in blocks)
            for _, words, blocks in evidence.outputs
        ]
        votes = shares(evidence.hypotheses(), self._settings.systems.system_weights)
        return matching_ratios(paths, votes, len(evidence.words))

    def _precedence(self, ratios: Floats) -> Floats:
        return precedence(ratios, self.weights.get(PATH, 0), self.weights.get(REVERSALS, 0))

    def _guide(self, evidence: Evidence, table: PhraseTable) -> GuidedModel:
        vocabulary = dict.fromkeys(chain(evidence.words, *(target for _, target in table.pairs)))
        systems = self._settings.systems
        return GuidedModel(self._model.lm, evidence.hypotheses(), vocabulary, systems, self.weights)

    def _decoder(self, guide: GuidedModel | None, ratios: Floats) -> Decoder:
        """It has no rules of its own, and may jump as far as the systems do."""
        window = max(self._search.window, min(longest_jump(ratios) + 1, _WIDEST_WINDOW))
        return Decoder(
            _NO_RULES,
            guide or self._model.lm,
            self._search._replace(window=window),
            self.weights | {"lm": 1.0} if guide else self.weights,
            extras=[*self._model.store.features, VOTES],
        )


def _phrases(table: PhraseTable, width: int) -> list[TranslationOption]:
    rows = np.zeros((len(table.pairs), width))
    rows[:, FIRST_SCORE:-1] = table.scores
    rows[:, -1] = table.votes * [end - start for (start, end), _ in table.pairs]
    return [TranslationOption(*pair, row) for pair, row in zip(table.pairs, rows, strict=True)]


def _pairs(translation: Translation) -> list[Pair]:
    words = tuple(translation.words)
    return [((a, b), words[c:d]) for _, _, a, b, c, d in translation.steps.tolist()]
