"""The pruned lattice of a layer's search over one span, as operands of the cascade."""

from collections.abc import Sequence

import numpy as np

from fstcomb.build.source_symbols import phrase_end
from fstcomb.text.sentences import Floats
from fstcomb.text.symbols import EPSILON, escape
from fstcomb.translation.decoder import LM, ORDER, Decoder, Translations
from fstcomb.wfst.arcs import INPUT, OUTPUT, Arc, ArcTable


def btg_orders(decoder: Decoder, found: Translations, source: Sequence[str]) -> ArcTable:
    """Return the phrases' source words in target order, each phrase's end, and each join's cost."""
    features = found.unfolded.derivations()[1]
    table = _phrase_by_phrase(found, source, True, -decoder.weights[ORDER] * features[:, ORDER])
    is_end = np.array([symbol.startswith(phrase_end(())) for symbol in table.input_symbols])
    labels = table.arcs[:, INPUT].copy()
    table.arcs[:, INPUT], table.arcs[:, OUTPUT] = np.where(is_end[labels], 0, labels), labels
    return table


def phrase_translations(
    decoder: Decoder, found: Translations, source: Sequence[str], with_ends: bool
) -> ArcTable:
    """Return the sequences of phrases, without the costs of order and of the language model."""
    return _phrase_by_phrase(found, source, with_ends, _costs(decoder, found, [LM, ORDER]))


def rule_translations(decoder: Decoder, found: Translations, source: Sequence[str]) -> ArcTable:
    """Read a span's symbols, then write a translation at all of its cost but the language model."""
    rows, _, final = found.unfolded.derivations()
    words, first = [EPSILON, *map(escape, found.words)], len(source)
    arcs = [Arc(state, state + 1, symbol, EPSILON) for state, symbol in enumerate(source)]
    costs = _costs(decoder, found, [LM]).tolist()
    for (state, target, label, *_), cost in zip(rows.tolist(), costs, strict=True):
        arcs.append(Arc(first + state, first + target, EPSILON, words[label], cost))
    return ArcTable.of(arcs, {first + final: 0.0})


def _costs(decoder: Decoder, found: Translations, without: list[int]) -> Floats:
    features = found.unfolded.derivations()[1]
    return np.asarray(-np.delete(features, without, 1) @ np.delete(decoder.weights, without))


def _phrase_by_phrase(
    found: Translations, source: Sequence[str], with_ends: bool, costs: Floats
) -> ArcTable:
    """Each phrase writes its words, and then reads its source."""
    rows, _, final = found.unfolded.derivations()
    words, listed = [EPSILON, *map(escape, found.words)], rows.tolist()
    last_words = {target: [found.words[label - 1]] for _, target, label, *_ in listed if label}
    arcs, states = [], int(rows[:, :2].max()) + 1
    for (state, target, label, start, end), cost in zip(listed, costs.tolist(), strict=True):
        ending = [phrase_end(last_words.get(state, ()))] if with_ends and start < end else []
        *first, last = [*source[start:end], *ending] or [EPSILON]
        for symbol in first:
            arcs.append((state, states, symbol, EPSILON, 0.0))
            state, states = states, states + 1
        arcs.append((state, target, last, words[label], cost))
    return ArcTable.of(arcs, {final: 0.0})
