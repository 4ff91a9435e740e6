"""From a bitext, or from another toolkit's files, to an untuned translator."""

import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from fstcomb.errors import InputError, UsageError, warn
from fstcomb.formats.models.scfg import glue_rules, read_rules, write_rules
from fstcomb.lm.model import LanguageModel, estimate_lm
from fstcomb.parallel import Workers
from fstcomb.syntax.parsers import lasting_parser
from fstcomb.text.files import Text, several
from fstcomb.text.output import check_writable
from fstcomb.text.symbols import escape
from fstcomb.translation.bitext import Bitext, checked_links, read_parallel
from fstcomb.translation.decoder import FIRST_SCORE, ORDER_FEATURES, feature_names
from fstcomb.translation.layered import layer_weights
from fstcomb.translation.layers import PAPER_LAYERS, Layer, parse_layers
from fstcomb.translation.model import LM_FILE, TranslationModel
from fstcomb.translation.orientation import Orientation
from fstcomb.translation.orthography import Orthography
from fstcomb.translation.rules import LONGEST_PHRASE, MOST_GAPS, RuleStore
from fstcomb.translation.segmentation import ANCHOR_THRESHOLD, anchor_words
from fstcomb.translation.trees.extraction import Limits
from fstcomb.translation.trees.parsing import Parsing
from fstcomb.translation.tuning import Report

_LM_ORDER = 4
_GAPS = {"hiero": MOST_GAPS, "tree": Limits().gaps}


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """The options of training, which ``Translator.train`` explains."""

    source: Text | None
    target: Text | None
    decoder: str | None = None
    layers: str | None = None
    lm: LanguageModel | str | Path | None = None
    table: str | Path | None = None
    alignment: str | Path | None = None
    parsers: Sequence[str] = ()
    trees: Sequence[str] = ()
    kbest: int | None = None
    anchor_threshold: int = ANCHOR_THRESHOLD
    max_length: int = LONGEST_PHRASE
    tokenized: bool | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        missing = (self.source is None) + (self.target is None)
        if missing and not (missing == 2 and self.table and self.lm):
            raise UsageError("give the two files SRC and TGT, or else both --table and --lm")
        if not (0 < self.max_length <= 100 and (self.kbest is None or 0 < self.kbest <= 100)):
            raise UsageError("--max-length and --kbest must be from 1 to 100")

    def train(self, folder: Path, report: Report, jobs: Workers) -> TranslationModel:
        """Return the model, having put its language model and any tree rules in ``folder``.

        Orientations and anchors are always learnt, so that the layers can be changed later.
        """
        layers, parsing, parser = self._plan()
        gaps = max(_GAPS.get(layer.search.decoder, 0) for layer in layers)
        lm = _copied_lm(self.lm, folder) if self.lm else None
        store = _imported(self.table, gaps, layers[-1]) if self.table else None
        if store and lm and self.source is None:
            return _with_weights(TranslationModel(store, lm, layers, parser=parser))
        report("reading the bitext" if self.alignment else "aligning words")
        bitext, source, target = self.bitext()
        kinds = ("tokenised" if s.tokenized else "as people write it" for s in (source, target))
        report("{:,} pairs; source {}, target {}".format(len(bitext.links.lengths), *kinds))
        if parsing:
            store = parsing.rules(bitext, target, self.max_length, folder, report, jobs)
        store = store or RuleStore.extract(bitext, gaps, self.max_length, jobs)
        if not store:
            raise InputError(
                "the bitext gives no phrase pair, since no words are aligned\n"
                "Check that each line of SRC translates the same line of TGT."
            )
        report(f"{len(store):,} rules")
        lm = lm or _estimated_lm(bitext, folder)
        anchors, turns = anchor_words(bitext, self.anchor_threshold), Orientation.train(bitext)
        model = TranslationModel(store, lm, layers, source, target, turns, anchors, parser)
        return _with_weights(model)

    def bitext(self) -> tuple[Bitext, Orthography, Orthography]:
        """Return the aligned text, and how each side is written.

        A Pharaoh file counts the words between spaces, so with one the text is taken as tokenised.
        """
        sides = self.source or (), self.target or ()
        upper, lower = texts = read_parallel(*sides, encoding=self.encoding)
        tokenized = True if self.alignment else self.tokenized
        first, second = (Orthography.learn(lines, tokenized) for lines in texts)
        links = checked_links(self.alignment, upper, lower) if self.alignment else None
        return Bitext.of(map(first.split, upper), map(second.split, lower), links), first, second

    def _plan(self) -> tuple[list[Layer], Parsing | None, str | None]:
        """Return the layers, how the target gets its trees, and the parser of the source."""
        if self.layers and self.decoder not in (None, "layered"):
            raise UsageError("--layers goes with --decoder layered")
        listed = self.layers or (PAPER_LAYERS if self.decoder == "layered" else None)
        layers, parsers = parse_layers(listed or self.decoder or "phrase"), several(self.parsers)
        if any(layer.search.decoder == "tree" for layer in layers):
            if bool(parsers or self.trees) == bool(self.table):
                raise UsageError("--decoder tree needs --parser or --trees, or else --table")
            return layers, Parsing.of(parsers, self.trees, self.kbest), None
        if self.trees or self.kbest or len(parsers) > 1:
            raise UsageError("only --decoder tree uses --trees, --kbest or several parsers")
        if parsers and not listed:
            raise UsageError("only --decoder layered and --decoder tree use --parser")
        return layers, None, lasting_parser(parsers[0]) if parsers else None


def export_rules(
    output: str, to: str, glue: str | None, report: Report, jobs: Workers, **options: Any
) -> None:
    """Write a bitext's rules for another toolkit or, if ``to`` is ``phrases``, its phrases."""
    if glue == output or (glue and to == "cdec"):
        raise UsageError("--glue needs a file of its own, and --to moses or joshua")
    for path in filter(None, (output, glue)):
        check_writable(path)
    recipe, gaps = Recipe(**options), 0 if to == "phrases" else MOST_GAPS
    parsing = Parsing.of(recipe.parsers, recipe.trees, recipe.kbest)
    bitext, _, target = recipe.bitext()
    with tempfile.TemporaryDirectory(prefix="fstcomb-") as scratch:
        if parsing:
            store = parsing.rules(bitext, target, recipe.max_length, Path(scratch), report, jobs)
        else:
            store = RuleStore.extract(bitext, gaps, recipe.max_length, jobs)
        write_rules(store, output, to, verbatim=True)
    if glue:
        write_rules(glue_rules(store.labels), glue, to)


def _with_weights(model: TranslationModel) -> TranslationModel:
    """Spell the starting weights out, so that the configuration shows every feature."""
    layers = [old._replace(weights=layer_weights(model, n)) for n, old in enumerate(model.layers)]
    return replace(model, layers=layers)


def _copied_lm(path: LanguageModel | str | Path, folder: Path) -> LanguageModel:
    if isinstance(path, LanguageModel):
        path.save(folder / LM_FILE)
        return path
    lm = LanguageModel.load(path)
    if not Path(path).is_file():
        raise InputError(f"{path} cannot be copied into the translator\nGive --lm a plain file.")
    shutil.copyfile(path, folder / LM_FILE)
    return lm


def _estimated_lm(bitext: Bitext, folder: Path) -> LanguageModel:
    keys = list(map(escape, bitext.words))
    sentences = ([keys[n] for n in numbers] for numbers in bitext.target.sequences() if numbers)
    return _copied_lm(estimate_lm(sentences, _LM_ORDER), folder)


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
