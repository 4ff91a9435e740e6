"""The paths of a lattice that come closest to the references, found by composition."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fstcomb.text.sentences import Floats
from fstcomb.text.symbols import EPSILON, GLUE, escape, render
from fstcomb.text.tokens import tokenize
from fstcomb.tuning.metrics import Metric
from fstcomb.wfst.arcs import Arc, ArcTable
from fstcomb.wfst.lattice import Lattice, from_table, projected, without_epsilons

_OTHER = "<unk>"  # Stands for every word that no reference has.
_ORDER, _PATHS, _WORD_COSTS = 4, 10, (0.5, 1.5, 3.0)
Cut = Callable[[str], list[str]]


def oracle_candidates(lattice: Lattice, references: Sequence[str], lowercase: bool) -> list[str]:
    """Return the texts of the lattice's best path and of those nearest to the references.

    One has the least edit distance. The best BLEU is NP-hard to find, so the rest are the best
    under its linear approximation (Sokolov, Wisniewski and Yvon 2012), at several lengths.
    """
    paths = [lattice.best()]
    texts = without_epsilons(projected(lattice.scaled(0), "input"))

    def words(text: str) -> list[str]:
        return [escape(word) for word in (text.lower() if lowercase else text).split()]

    def tokens(text: str) -> list[str]:
        return words(" ".join(tokenize(text).pieces))

    by_token = _matched(texts, references, tokens)
    # Glued symbols are parts of words, so they can be matched only as tokens.
    glued = any(symbol.startswith(GLUE) for symbol in texts.vocabulary)
    by_word = by_token if glued else _matched(texts, references, words)
    for reference in by_word.references:
        paths.append((by_word.lattice @ _edit_acceptor(reference, by_word.vocabulary)).best())
    for word_cost in _WORD_COSTS:
        paths += (by_token.lattice @ _gain_acceptor(by_token, word_cost)).nbest(_PATHS)
    return list(dict.fromkeys(path.text for path in paths))


def best_selection(metric: Metric, candidates: Sequence[Floats]) -> Floats:
    """Return one row of each segment's statistics, such that no single change scores better."""
    chosen: NDArray[np.float64] = np.array([rows[0] for rows in candidates])
    totals, improved = chosen.sum(axis=0), True
    while improved:
        improved = False
        for current, rows in zip(chosen, candidates, strict=True):
            changes = np.vstack([current, rows]) - current
            objectives = metric.objective(totals + changes)
            if objectives[best := objectives.argmax()] > objectives[0] + 1e-9:
                totals += changes[best]
                current[:] = rows[best - 1]
                improved = True
    return chosen


class _Matched(NamedTuple):
    lattice: Lattice
    """Its output side has only words of the vocabulary."""
    references: list[list[str]]
    vocabulary: list[str]


def _matched(texts: Lattice, references: Sequence[str], cut: Cut) -> _Matched:
    sentences = list(map(cut, references))
    known = dict.fromkeys([_OTHER, *(word for sentence in sentences for word in sentence)])
    arcs: list[Arc] = []
    states = 1
    for symbol in texts.vocabulary:
        *inner, last = [w if w in known else _OTHER for w in cut(render([symbol]))] or [EPSILON]
        source = 0
        for word in inner:
            arcs.append(Arc(source, states, EPSILON if source else symbol, word))
            source, states = states, states + 1
        arcs.append(Arc(source, 0, EPSILON if source else symbol, last))
    return _Matched(texts @ from_table(ArcTable.of(arcs, {0: 0})), sentences, list(known))


def _edit_acceptor(reference: list[str], vocabulary: list[str]) -> Lattice:
    """Accept every sentence at its Levenshtein distance. A state is a place in the reference."""
    symbols = [EPSILON, *vocabulary]
    wanted = np.array([symbols.index(word) for word in reference], np.int32)
    places, labels = np.indices((len(reference) + 1, len(symbols)), np.int32)
    insertions = np.stack([places, places, labels, labels], axis=-1)[:, 1:].reshape(-1, 4)
    advances = np.stack([places, places + 1, labels, labels], axis=-1)[:-1].reshape(-1, 4)
    costs = np.append(np.ones(len(insertions)), labels[:-1] != wanted[:, None])
    finals = np.append(np.full(len(reference), np.inf), 0)
    weights = costs.astype(np.float32), finals.astype(np.float32)
    return from_table(ArcTable(np.vstack([insertions, advances]), *weights, symbols, symbols))


def _gain_acceptor(matched: _Matched, word_cost: float) -> Lattice:
    """Each word pays ``word_cost``, and gains 1 for each reference n-gram that it completes."""
    ngrams = dict.fromkeys(ngram for words in matched.references for ngram in _ngrams(words))
    histories = [(), *(ngram for ngram in ngrams if len(ngram) < _ORDER)]
    states = {history: state for state, history in enumerate(histories)}
    arcs = [Arc(0, 0, _OTHER, _OTHER, word_cost)]
    # Backing off early only loses gains, so the shortest path is exact.
    arcs += (
        Arc(states[history], states[history[1:]], EPSILON, EPSILON) for history in histories[1:]
    )
    arcs += (
        Arc(states[g[:-1]], states[g[1 - _ORDER :]], g[-1], g[-1], word_cost - len(g))
        for g in ngrams
    )
    return from_table(ArcTable.of(arcs, {0: 0}))


def _ngrams(words: list[str]) -> Iterator[tuple[str, ...]]:
    for order in range(1, _ORDER + 1):
        yield from zip(*(words[skip:] for skip in range(order)), strict=False)
