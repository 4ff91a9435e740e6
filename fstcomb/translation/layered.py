"""Decoding through a model's layers, each one's best translations being phrases for the next."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import repeat, tee
from typing import Any, NamedTuple

import numpy as np

from fstcomb.errors import warn
from fstcomb.formats.annotations.penn import Tree
from fstcomb.parallel import Workers
from fstcomb.syntax.parsers import Parser
from fstcomb.translation.decoder import (
    FIRST_SCORE,
    UNKNOWN,
    Decoder,
    Span,
    Translation,
    TranslationOption,
    Translations,
    feature_names,
)
from fstcomb.translation.model import TranslationModel
from fstcomb.translation.segmentation import SENTENCE, segment
from fstcomb.translation.trees.shapes import target_tree


class Source(NamedTuple):
    words: list[str]
    spans: Mapping[str, Sequence[Span]]
    """The spans of each unit."""


LayerTables = list[dict[Span, list[Translation]]]
"""The best translations that each layer so far has made of its spans of one sentence."""


def read_sources(
    model: TranslationModel, lines: Iterable[str], jobs: Workers = 1
) -> Iterator[Source]:
    """Cut lines into the model's words, and into the spans that its layers translate."""
    sentences, copies = tee(model.source.read(line, model.store.numbers) for line in lines)
    parses: Iterable[Any] = repeat(None)
    if model.parser and any(layer.unit != SENTENCE for layer in model.layers):
        texts = (" ".join("".join(form.split()) for _, form in pairs) for pairs in copies)
        parses = Parser(model.parser).parse(texts, tokenised=True, jobs=jobs)
    del copies
    anchors = frozenset(model.anchors)
    for pairs, parse in zip(sentences, parses, strict=False):
        words = [word for word, _ in pairs]
        yield Source(words, segment(words, anchors, parse))


def layer_weights(model: TranslationModel, number: int) -> dict[str, float]:
    """Return a weight for each feature of a layer, counted from 0."""
    layer = model.layers[number]
    names = feature_names(layer.search.decoder, model.store, _layer_features(number))
    if strangers := sorted(set(layer.weights) - set(names)):
        warn(f"layer {number + 1} has no feature {', '.join(strangers)}; the weight is unused")
    return layer.starting_weights(names)


class LayeredDecoder:
    def __init__(self, model: TranslationModel) -> None:
        self.model = model

    @cached_property
    def decoders(self) -> list[Decoder]:
        model = self.model
        return [
            Decoder(
                model.store,
                model.lm,
                layer.search,
                layer_weights(model, number),
                model.orientation,
                _layer_features(number),
            )
            for number, layer in enumerate(model.layers)
        ]

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "decoders"}

    def translations(
        self, source: Source, paths: int = 1, tables: LayerTables | None = None
    ) -> Translations:
        """Run the last layer on the whole sentence, and the others unless ``tables`` is given."""
        given = self.offered(self.tables(source) if tables is None else tables)
        return self.decoders[-1].translations(source.words, paths, given=given)

    def tree(self, translation: Translation) -> Tree:
        """Return the target tree that the last layer built, over the translation's words."""
        return target_tree(self.model.store, translation)

    def tables(self, source: Source, count: int = -1) -> LayerTables:
        """Run the first ``count`` layers, or all but the last."""
        tables: LayerTables = []
        for layer, decoder in zip(self.model.layers[:count], self.decoders, strict=False):
            given, table = self.offered(tables), {}
            for start, end in source.spans[layer.unit]:
                if end - start > 1:
                    inside = [p for p in given if start <= p.span[0] and p.span[1] <= end]
                    lattice = decoder.translations(source.words, layer.keep, (start, end), inside)
                    table[start, end] = lattice.best(layer.keep)
            tables.append(table)
        return tables

    def offered(self, tables: LayerTables) -> list[TranslationOption]:
        """Return the tables' entries as phrases, with the features of the next layer.

        They keep the store's scores and the count of unknown words; the rest is scored afresh.
        """
        shared = FIRST_SCORE + len(self.model.store.features)
        kept = [UNKNOWN, *range(FIRST_SCORE, shared)]
        phrases = []
        for number, table in enumerate(tables):
            if table and number + 1 not in self.model.layers[len(tables)].ignores:
                entries = [(span, found) for span, best in table.items() for found in best]
                rows = np.zeros((len(entries), shared + 2 * len(tables)))
                rows[:, kept] = np.array([found.features for _, found in entries])[:, kept]
                rows[:, shared + 2 * number] = 1
                margins = [found.score - table[span][0].score for span, found in entries]
                rows[:, shared + 2 * number + 1] = margins
                for (span, found), row in zip(entries, rows, strict=True):
                    phrases.append(TranslationOption(span, found.words, row))
        return phrases


def _layer_features(count: int) -> list[str]:
    """For each earlier layer: its phrases used, and how far they scored below its best."""
    return [f"layer{number}{kind}" for number in range(1, count + 1) for kind in ("", "_margin")]
