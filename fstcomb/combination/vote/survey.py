"""What the whole corpus says about each worker, and about each spelling."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from fstcomb.combination.consensus.evidence import Ngrams
from fstcomb.combination.pool import Member, Pool
from fstcomb.combination.search import Floats
from fstcomb.combination.weighting import normalised

_ROUNDS, _PRIOR_ERROR, _SHARPNESS = 3, 1.0, 1.5

Phrase = str | tuple[str, ...]


class Usage(NamedTuple):
    """Counts over all the hypotheses of a corpus."""

    phrases: Mapping[Phrase, int]
    """Of words and bigrams."""
    segments: Mapping[str, int]
    """How many segments hold each word."""
    hypotheses: float
    """In a segment, on average."""
    size: int


def phrases_of(members: Iterable[Member]) -> Iterator[Phrase]:
    return chain.from_iterable(chain(m.tokens.keys, pairwise(m.tokens.keys)) for m in members)


def usage(sampled: Sequence[Sequence[Member]]) -> Usage:
    phrases = Counter(phrases_of(chain.from_iterable(sampled)))
    vocabularies = (set().union(*(m.tokens.keys for m in members)) for members in sampled)
    mean = sum(map(len, sampled)) / len(sampled) if sampled else 1
    return Usage(phrases, Counter(chain.from_iterable(vocabularies)), mean, len(sampled))


def row_similarities(pool: Pool) -> Floats:
    return Ngrams(pool).similarities(np.arange(len(pool.keys), dtype=np.int32))


def reliabilities(sampled: Sequence[Sequence[Member]]) -> dict[str, float]:
    """Weigh each system by how far it strays from the others, against what is usual there.

    Measuring against the segment keeps a hard recording from counting against its workers.
    """
    numbers: dict[str, int] = {}
    owners: list[int] = []
    segments, pairs, distances = [], [], []
    for segment, members in enumerate(sampled):
        firsts = list({member.system: member for member in reversed(members)}.values())
        pool, own = Pool(firsts), np.arange(len(owners), len(owners) + len(firsts))
        owners += [numbers.setdefault(member.system, len(numbers)) for member in firsts]
        segments += [segment] * len(firsts)
        pairs.append((own.repeat(len(own)), np.tile(own, len(own))))
        distances.append(1 - row_similarities(pool)[pool.rows][:, pool.rows].ravel())
    if not owners:
        return {}
    (judged, judges), distance = np.concatenate(pairs, axis=1), np.concatenate(distances)
    system_of, segment_of = np.array(owners), np.array(segments)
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
        weights = ratios ** (-2 * _SHARPNESS)
    return normalised(dict(zip(numbers, weights.tolist(), strict=True)))
