"""What any of our decoders did, as the flat phrases of a trace."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple, Protocol

from fstcomb.formats.models.phrase_table import Gap, TranslationRule
from fstcomb.formats.translations.trace import Traced, TracedPhrase
from fstcomb.methods.glass_box.blocks import Block, linked_blocks, traced_phrases
from fstcomb.syntax.parsers import parser_files
from fstcomb.translation.decoder import Span, Step, Translation
from fstcomb.translation.layered import LayeredDecoder, LayerTables, Source
from fstcomb.wfst.lattice import Lattice


class DecodingJob(NamedTuple):
    """What to make of each segment."""

    nbest: int = 1
    paths: int = 1
    """How many of the best paths the lattice is meant to hold."""
    with_phrases: bool = False
    with_trees: bool = False


class Translated(NamedTuple):
    source: Sequence[str]
    hypotheses: list[Traced]
    lattice: Lattice
    trees: Sequence[str] = ()
    """Penn brackets for each hypothesis, if they were asked for."""


class Engine(Protocol):
    features: list[str]
    """The names of each hypothesis's scores."""
    files: list[str]
    """What it reads besides the translator."""

    def __call__(self, segment: Any, request: DecodingJob, /) -> Translated: ...


class _Use(NamedTuple):
    """The positions of a rule's own words, without those that fill its gaps."""

    source: list[int]
    target: list[int]
    rule: TranslationRule | None


class Tracer:
    """A translator that says what it did."""

    def __init__(self, translator: LayeredDecoder) -> None:
        self._translator, decoder = translator, translator.decoders[-1]
        self._named = [place for place, name in enumerate(decoder.features) if name]
        self._weights = dict(zip(decoder.features, decoder.weights.tolist(), strict=True))
        self.files = parser_files(translator.model.parser)
        self.features = [decoder.features[place] for place in self._named]

    def __call__(self, source: Source, request: DecodingJob) -> Translated:
        tables, write = self._translator.tables(source), self._translator.model.target.write
        rule = cache(lambda number: next(self._translator.model.store.select([number])))
        length = len(source.words)
        built = self._translator.translations(source, request.paths, tables)
        best = built.best(request.nbest)
        hypotheses = [
            Traced(
                write(found.words),
                self._phrases(found, length, _uses(found, rule, tables))
                if request.with_phrases
                else (),
                -found.score,
                found.features[self._named].tolist(),
            )
            for found in best
        ]
        trees = [str(self._translator.tree(found)) for found in best if request.with_trees]
        return Translated(source.words, hypotheses, built.lattice, trees)

    def _phrases(
        self, translation: Translation, length: int, uses: Iterable[_Use]
    ) -> list[TracedPhrase]:
        """Cut the rules with gaps along their links, and open up the phrases of lower layers.

        A phrase costs what its source words do, and they share their rule's cost (eq. 1).
        """
        blocks, costs = [], [0.0] * length
        for use in uses:
            blocks += _blocks(use)
            scores = use.rule.scores.items() if use.rule else ()
            cost = -sum(self._weights[name] * score for name, score in scores)
            for position in use.source:
                costs[position] = cost / len(use.source)
        phrases = traced_phrases(blocks, length, translation.words)
        return [phrase._replace(cost=sum(costs[slice(*phrase.span)])) for phrase in phrases]


def _uses(
    translation: Translation,
    rule: Callable[[int], TranslationRule],
    tables: LayerTables,
    shift: int = 0,
) -> Iterator[_Use]:
    sources: set[int] = set()
    targets: set[int] = set()
    for step in translation.derivation():
        source, target = _claimed(step.source, sources), _claimed(step.target, targets)
        if lower := _lower_translation(step, translation.words, tables):
            yield from _uses(lower[1], rule, tables[: lower[0]], shift + step.target[0])
        else:
            stored = rule(step.number) if step.origin == "stored" else None
            yield _Use(source, [at + shift for at in target], stored)


def _claimed(span: Span, taken: set[int]) -> list[int]:
    free = [at for at in range(*span) if at not in taken]
    taken.update(free)
    return free


def _lower_translation(
    step: Step, words: Sequence[str], tables: LayerTables
) -> tuple[int, Translation] | None:
    for layer, table in enumerate(tables if step.origin == "given" else ()):
        for translation in table.get(step.source, ()):
            if translation.words == words[slice(*step.target)]:
                return layer, translation
    return None


def _blocks(use: _Use) -> list[Block]:
    sources, targets = _runs(use.source), _runs(use.target)
    if len(sources) + len(targets) > 2 and use.rule and use.rule.links:
        upper, lower = (
            dict(zip((n for n, s in enumerate(side) if not isinstance(s, Gap)), own, strict=False))
            for side, own in ((use.rule.source, use.source), (use.rule.target, use.target))
        )
        links = [(upper[i], lower[j]) for i, j in use.rule.links if i in upper and j in lower]
        return linked_blocks(links)
    return list(map(Block, targets, sources))


def _runs(positions: Sequence[int]) -> list[Span]:
    starts = [at for at in positions if at - 1 not in positions]
    return list(zip(starts, (at + 1 for at in positions if at + 1 not in positions), strict=True))
