"""What each parser adds to a grammar, and to the translations that it gives."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from itertools import combinations, zip_longest
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fstcomb.errors import InputError, UsageError
from fstcomb.kernels import tree_rules
from fstcomb.parallel import Workers, ordered_map
from fstcomb.syntax.parses import read_parses
from fstcomb.text.files import read_lines
from fstcomb.text.sentences import Sentences
from fstcomb.translation.layered import LayeredDecoder, Source, layer_weights, read_sources
from fstcomb.translation.model import RULES_FOLDER, TranslationModel
from fstcomb.translation.rules import RuleStore
from fstcomb.translation.trees.extraction import SCORES, indicators
from fstcomb.translation.trees.survey import FILE, Survey

_ALL_UNIONS = 5  # With more parsers, only single ones, pairs and the whole set are listed.


def parser_analysis(
    paths: Sequence[str], trees: Sequence[str], encoding: str | None, jobs: Workers
) -> dict[str, Any]:
    """Analyse a translator's folder on an input, the two ``paths``, or else files of trees.

    Parsers are numbered from 1.
    """
    if len(trees) > 1 and not paths:
        return compared_files(trees)
    if len(paths) != 2 or trees:
        raise UsageError("give DIR and INPUT, or else --trees twice or more")
    model, rules = TranslationModel.open(paths[0]), Path(paths[0], RULES_FOLDER)
    if not (rules / FILE).is_file():
        raise InputError(
            f"{paths[0]} has no rules from parsers\n"
            "Train it with --decoder tree, and --parser or --trees."
        )
    survey = Survey.open(rules)
    sources = list(read_sources(model, read_lines(paths[1], encoding), jobs))
    findings, names = _surveyed(survey), indicators(len(survey.tallies))
    if not set(names) <= set(model.store.features):
        raise InputError(f"{rules} is damaged: it lacks a parser's feature\nTrain it again.")
    counts = ordered_map(partial(_uses, LayeredDecoder(model)), sources, jobs)
    edges, used = sum(counts, np.zeros((2, len(names)), int)).tolist()
    weights = layer_weights(model, len(model.layers) - 1)
    for n, parser in enumerate(findings["parsers"]):
        parser |= {"weight": weights[names[n]], "edges": edges[n], "used": used[n]}
    return findings | coverage(model.store, sources)


def compared_files(paths: Sequence[str]) -> dict[str, Any]:
    """Compare files tree by tree, over the words of the first."""
    survey = Survey.blank(paths)
    for number, entries in enumerate(zip_longest(*map(read_parses, paths))):
        if None in entries:
            raise InputError(
                f"{paths[entries.index(None)]} ends after {number} trees, and another file goes on"
                "\nGive files with one tree for each of the same sentences."
            )
        survey.add(entries[0][1].tree.words(), [[parse.tree] for _, parse in entries])
    survey.check()
    return _surveyed(survey)


def coverage(store: RuleStore, sources: Sequence[Source]) -> dict[str, Any]:
    """Count the rules of each union of parsers, and the share of each one's that another lacks."""
    kinds, parsers = _kinds(store, sources), range(len(store.features) - len(SCORES))

    def held(*union: int, kind: str = "rules") -> int:
        return sum(
            count for mask, count in kinds[kind].items() if any(mask >> n & 1 for n in union)
        )

    sizes = range(1, len(parsers) + 1) if len(parsers) <= _ALL_UNIONS else (1, 2, len(parsers))
    return {
        "coverage": [
            {"parsers": [n + 1 for n in union]} | {kind: held(*union, kind=kind) for kind in kinds}
            for size in sizes
            for union in combinations(parsers, size)
        ],
        "complementarity": [
            [100 * (held(a, b) - held(b)) / (held(a) or 1) for b in parsers] for a in parsers
        ],
    }


def _surveyed(survey: Survey) -> dict[str, Any]:
    numbers = range(len(survey.tallies))
    return {
        "parsers": list(map(asdict, survey.tallies)),
        "agreement": [[survey.agreement.f1(a, b) for b in numbers] for a in numbers],
    }


def _kinds(store: RuleStore, sources: Sequence[Source]) -> dict[str, Counter[int]]:
    """Count the rules of each kind by the set of parsers that gave them, as a mask."""
    arrays = store.arrays
    masks = np.zeros(len(store), np.uint32)
    for parser, column in enumerate(arrays.scores[:, len(SCORES) :].T):
        masks |= column.astype(np.uint32) << parser
    sides, counts = Sentences(arrays.sources, arrays.source_offsets), np.diff(arrays.first_rules)
    phrasal = _has_one_phrase(sides).repeat(counts)
    phrasal &= _has_one_phrase(Sentences(arrays.targets, arrays.target_offsets))[arrays.rules[:, 1]]
    unknown = len(store.words)
    texts = Sentences.of([[store.numbers.get(w, unknown) for w in s.words] for s in sources])
    useful = tree_rules.fitting(*sides, *texts).view(bool).repeat(counts)
    kinds = {"rules": masks, "phrasal": masks[phrasal], "useful": masks[useful]}
    return {kind: Counter(chosen.tolist()) for kind, chosen in kinds.items()}


def _has_one_phrase(sides: Sentences) -> NDArray[np.bool_]:
    """Tell the sides that have words, with no gap between any two of them."""
    opens = np.roll(sides.labels < 0, 1)
    opens[sides.offsets[:-1]] = True
    phrases = np.add.reduceat(opens & (sides.labels >= 0), sides.offsets[:-1], dtype=np.int32)
    return np.asarray(phrases == 1)


def _uses(translator: LayeredDecoder, source: Source) -> NDArray[np.int64]:
    """Count each parser's rules among the edges of the search, and in the best derivation."""
    translations = translator.translations(source)
    steps = translations.best()[0].derivation()
    used = [step.number for step in steps if step.origin == "stored"]
    scores = translator.model.store.arrays.scores[:, len(SCORES) :]
    return np.array([scores[r].sum(axis=0) for r in (translations.unfolded.applied(), used)], int)
