"""From a bitext, or from another toolkit's files, to an untuned translator."""

import shutil
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fstcomb.errors import InputError, warn
from fstcomb.formats.models.arpa import write_arpa
from fstcomb.formats.models.scfg import read_rules
from fstcomb.lm.kneser_ney import kneser_ney
from fstcomb.lm.model import ArrayModel, LanguageModel
from fstcomb.lm.sources import load_lm
from fstcomb.parallel import Workers
from fstcomb.text.symbols import escape
from fstcomb.translation.bitext import Bitext, read_bitext
from fstcomb.translation.decoder import FIRST_SCORE, ORDER_FEATURES, feature_names
from fstcomb.translation.layered import layer_weights
from fstcomb.translation.layers import Layer
from fstcomb.translation.model import LM_FILE, RULES_FOLDER, TranslationModel
from fstcomb.translation.orientation import Orientation
from fstcomb.translation.rules import LONGEST_PHRASE, MOST_GAPS, RuleStore
from fstcomb.translation.segmentation import ANCHOR_THRESHOLD, anchor_words
from fstcomb.translation.trees.extraction import Limits
from fstcomb.translation.trees.parsing import Parsing
from fstcomb.translation.tuning import Report

_LM_ORDER = 4
_GAPS = {"hiero": MOST_GAPS, "tree": Limits().gaps}


class Recipe(NamedTuple):
    layers: Sequence[Layer]
    lm: str | Path | None = None
    table: str | Path | None = None
    alignment: str | Path | None = None
    tokenized: bool | None = None
    encoding: str | None = None
    max_length: int = LONGEST_PHRASE
    anchor_threshold: int = ANCHOR_THRESHOLD
    parsing: Parsing | None = None
    """How the target side gets trees, for string-to-tree rules."""

    def train(
        self, files: Sequence[str | Path], folder: Path, report: Report, jobs: Workers = 1
    ) -> TranslationModel:
        """Return the model, having put its language model and any tree rules in ``folder``.

        ``files`` are the source and the target text, or none if a table and an LM are given.
        Orientations and anchors are always learnt, so that the layers can be changed later.
        """
        gaps = max(_GAPS.get(layer.search.decoder, 0) for layer in self.layers)
        lm = _copied_lm(self.lm, folder) if self.lm else None
        store = _imported(self.table, gaps, self.layers[-1]) if self.table else None
        if store and lm and not files:
            return _with_weights(TranslationModel(store, lm, self.layers))
        report("reading the bitext" if self.alignment else "aligning words")
        bitext, source, target = read_bitext(
            files[0], files[1], self.alignment, self.tokenized, self.encoding
        )
        kinds = (
            "tokenised" if side.tokenized else "as people write it" for side in (source, target)
        )
        report("{:,} pairs; source {}, target {}".format(len(bitext.links.lengths), *kinds))
        if self.parsing:
            limits = Limits(self.max_length)
            store = self.parsing.rules(bitext, target, limits, folder / RULES_FOLDER, report, jobs)
        store = store or RuleStore.extract(bitext, gaps, self.max_length, jobs)
        if not store:
            raise InputError(
                "the bitext gives no phrase pair, since no words are aligned\n"
                "Check that each line of SRC translates the same line of TGT."
            )
        report(f"{len(store):,} rules")
        lm = lm or _estimated_lm(bitext, folder)
        anchors = anchor_words(bitext, self.anchor_threshold)
        model = TranslationModel(
            store, lm, self.layers, source, target, Orientation.train(bitext), anchors
        )
        return _with_weights(model)


def _with_weights(model: TranslationModel) -> TranslationModel:
    """Spell the starting weights out, so that the configuration shows every feature."""
    layers = [old._replace(weights=layer_weights(model, n)) for n, old in enumerate(model.layers)]
    return replace(model, layers=layers)


def _copied_lm(path: str | Path, folder: Path) -> LanguageModel:
    lm = load_lm(path)
    if not Path(path).is_file():
        raise InputError(f"{path} cannot be copied into the translator\nGive --lm a plain file.")
    shutil.copyfile(path, folder / LM_FILE)
    return lm


def _estimated_lm(bitext: Bitext, folder: Path) -> LanguageModel:
    keys = list(map(escape, bitext.words))
    sentences = ([keys[n] for n in numbers] for numbers in bitext.target.sequences() if numbers)
    ngrams = kneser_ney(sentences, _LM_ORDER).ngrams
    write_arpa(ngrams, folder / LM_FILE)
    return ArrayModel(ngrams)


def _imported(path: str | Path, usable_gaps: int, layer: Layer) -> RuleStore:
    """Store a phrase table or a grammar, and say what the decoders cannot use of it."""
    store = RuleStore.of(read_rules(path))
    if not len(store):
        raise InputError(f"{path} has no rules\nGive a phrase table or a grammar.")
    own = {*feature_names("monotone", store)[:FIRST_SCORE], *ORDER_FEATURES.values()}
    if clashes := own.intersection(store.features):
        raise InputError(
            f"{path} has a score called {min(clashes)}, as the decoder has\nRename it."
        )
    sources, offsets, first_rules, *_ = store.arrays
    gaps = np.add.reduceat(sources < 0, offsets[:-1], dtype=int)
    if unused := int(np.diff(first_rules)[gaps > usable_gaps].sum()):
        advice = "binarise them" if usable_gaps else "they need --decoder hiero"
        warn(f"{path}: {unused} rules have over {usable_gaps} nonterminals and go unused; {advice}")
    if unweighted := [name for name, w in layer.starting_weights(store.features).items() if not w]:
        warn(f"{path}: until they are tuned, these scores weigh 0: {', '.join(unweighted[:10])}")
    return store
