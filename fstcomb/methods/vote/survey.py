"""What the whole corpus says about each worker, and about each spelling."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain
from statistics import fmean
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fstcomb.hypotheses.pool import Pool
from fstcomb.hypotheses.weighting import normalised, row_similarities
from fstcomb.methods.vote.habits import Habits
from fstcomb.text.sentences import Floats
from fstcomb.text.symbols import EPSILON

_ROUNDS, _PRIOR_ERROR, _SHARPNESS = 3, 1.0, 3.0
_MOST_REGULARS = 30


class Usage(NamedTuple):
    """Counts over all the hypotheses of a corpus."""

    ids: Mapping[str, int]
    phrases: NDArray[np.int64]
    """Words and bigrams, sorted. The upper 32 bits are the id of the word before, or 0."""
    counts: NDArray[np.int64]
    segments: NDArray[np.int64]
    """By id, how many segments hold the word."""
    hypotheses: float
    """In a segment, on average."""
    words: float
    """In one system's transcript of the corpus."""
    size: int
    regulars: Mapping[str, int]
    """The systems that wrote nearly all of it, as engines do, and their rows in what follows."""
    leanings: Floats
    """By id, the log of how much more often a system writes the word than the others do."""
    repeats: Floats
    """How much more often it writes a word twice running: a sign that it is verbatim."""


class Context(NamedTuple):
    usage: Usage
    habits: Habits


def usage(pools: Sequence[Pool]) -> Usage:
    vocabularies = list(chain.from_iterable(pool.symbols for pool in pools))
    ids = {symbol: number for number, symbol in enumerate(dict.fromkeys([EPSILON, *vocabularies]))}
    # Epsilon stands between hypotheses, so that no bigram spans two.
    keys = chain.from_iterable((EPSILON, *m.tokens.keys) for pool in pools for m in pool.hypotheses)
    text = np.fromiter(map(ids.__getitem__, keys), np.int64)
    bigrams = (text[:-1] << 32 | text[1:])[(text[:-1] > 0) & (text[1:] > 0)]
    phrases, counts = np.unique(np.concatenate([text, bigrams]), return_counts=True)
    segments = np.bincount(np.fromiter(map(ids.__getitem__, vocabularies), np.int64))
    mean = sum(len(pool.hypotheses) for pool in pools) / len(pools) if pools else 1
    hypotheses = [hypothesis for pool in pools for hypothesis in pool.hypotheses]
    present = Counter(s for pool in pools for s in dict.fromkeys(m.system for m in pool.hypotheses))
    common = (s for s, count in present.most_common(_MOST_REGULARS) if count >= 0.8 * len(pools))
    regulars = {system: number for number, system in enumerate(common)}
    owners = np.repeat(
        np.array([regulars.get(m.system, -1) for m in hypotheses], int),
        [len(m.tokens.keys) + 1 for m in hypotheses],
    )
    leanings = _leanings(text, owners, len(regulars), len(ids))
    is_repeat = (text[1:] == text[:-1]).astype(np.int64)
    repeats = np.exp(_leanings(is_repeat, owners[1:], len(regulars), 2, prior=10)[:, 1])
    words = np.count_nonzero(text) / mean
    return Usage(
        ids, phrases, counts, segments, mean, words, len(pools), regulars, leanings, repeats
    )


def _leanings(
    items: NDArray[np.int64], owners: NDArray[np.int64], systems: int, kinds: int, prior: float = 1
) -> Floats:
    """Compare the systems' counts of each kind. Row and column -1 are 0, for what is unknown."""
    table = np.zeros((systems + 1, kinds + 1))
    if systems > 1:
        cells = (owners * kinds + items)[owners >= 0]
        counts = np.bincount(cells, minlength=systems * kinds).reshape(systems, kinds)
        sizes = counts.sum(axis=1, keepdims=True)
        logs = np.log(counts * sizes.mean() / sizes + prior)
        table[:-1, 1:-1] = (logs - logs.mean(axis=0))[:, 1:]
    return table


def blended(seen: Mapping[str, float], tuned: Mapping[str, float]) -> dict[str, float]:
    """Blend tuned reliabilities with those seen here. New workers have only the latter."""
    known = [system for system in seen if tuned.get(system)]
    weights = dict(seen)
    if known:
        scale = fmean(seen[s] for s in known) / fmean(tuned[s] for s in known)
        weights |= {s: (seen[s] * scale * tuned[s]) ** 0.5 for s in known}
    return normalised(weights)


def reliabilities(pools: Sequence[Pool]) -> dict[str, float]:
    """Weigh each system by how far it strays from the others, against what is usual there.

    Measuring against the segment keeps a hard recording from counting against its workers.
    """
    if not pools:
        return {}
    numbers: dict[str, int] = {}
    owners, sizes, similarities = [], [], []
    for pool in pools:
        firsts = {
            m.system: row for m, row in zip(pool.hypotheses[::-1], pool.rows[::-1], strict=True)
        }
        owners += [numbers.setdefault(system, len(numbers)) for system in firsts]
        rows = np.array(list(firsts.values()))
        sizes.append(len(rows))
        similarities.append(row_similarities(pool).take(rows, 0).take(rows, 1).ravel())
    system_of, segment_of = np.array(owners), np.arange(len(pools)).repeat(sizes)
    # Each pair of hypotheses in a segment, in the order of the similarities.
    peers, first_peer = np.repeat(sizes, sizes), np.repeat(np.cumsum(sizes) - sizes, sizes)
    judged = np.arange(len(owners)).repeat(peers)
    judges = np.arange(len(judged)) - (peers.cumsum() - peers - first_peer).repeat(peers)
    distance = 1 - np.concatenate(similarities)
    weights = np.ones(len(numbers))
    for _ in range(_ROUNDS):
        trust = weights[system_of[judges]] * (judged != judges)
        strayed = np.bincount(judged, trust * distance) / np.maximum(
            np.bincount(judged, trust), 1e-9
        )
        usual = (np.bincount(segment_of, strayed) / np.bincount(segment_of))[segment_of]
        ratios = (np.bincount(system_of, strayed) + _PRIOR_ERROR) / (
            np.bincount(system_of, usual) + _PRIOR_ERROR
        )
        weights = ratios**-_SHARPNESS
    return normalised(dict(zip(numbers, weights.tolist(), strict=True)))
