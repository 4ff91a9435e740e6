"""The kernel, against the paper's costs written out in plain Python."""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fstcomb import InputError
from fstcomb.align.aligner import Aligner, Costs, Networks

SYMBOLS = ["<eps>", "walk", "walks", *"cdefgh"]
STEM_PAIR = {1, 2}
DELETION, INSERTION, SHIFT = Fraction(1, 2), Fraction(3, 5), Fraction(3, 2)


def word_cost(old, new):
    if old == new:
        return 0
    if not old or not new:
        return DELETION if old else INSERTION
    return Fraction(1, 5) if {old, new} == STEM_PAIR else 1


@cache
def bin_cost(old, new):
    return Fraction(sum(word_cost(a, b) for a in old for b in new)) / (len(old) * len(new))


def edit_distance(old, new):
    """Return the cost, and each new bin's old bin. Of equal alignments it takes the earliest."""

    @cache
    def cost(i, j):
        options = [cost(i - 1, j) + bin_cost((0,), new[i - 1])] if i else []
        options += [cost(i, j - 1) + bin_cost(old[j - 1], (0,))] if j else []
        options += [cost(i - 1, j - 1) + bin_cost(old[j - 1], new[i - 1])] if i and j else []
        return min(options, default=0)

    links, i, j = [None] * len(new), len(new), len(old)
    while i and j:
        if cost(i, j) == cost(i, j - 1) + bin_cost(old[j - 1], (0,)):
            j -= 1
        elif cost(i, j) == cost(i - 1, j) + bin_cost((0,), new[i - 1]):
            i -= 1
        else:
            i, j = i - 1, j - 1
            links[i] = j
    return cost(len(new), len(old)), links


def alike(old, new):
    return any(a and b and word_cost(a, b) < 1 for a in old for b in new)


def saving(old, new):
    return bin_cost(old, (0,)) + bin_cost((0,), new) - bin_cost(old, new)


def blocks(old, new, links):
    """Yield each run of matches that would save more than a shift costs."""
    held = [
        saving(old[j], bin) if j is not None and alike(old[j], bin) else 0
        for bin, j in zip(new, links, strict=True)
    ]
    taken = dict(zip(links, held, strict=True))
    for seed, column in np.ndindex(len(new), len(old)):
        if not alike(old[column], new[seed]) or saving(old[column], new[seed]) <= max(
            held[seed], taken.get(column, 0)
        ):
            continue
        run = {seed: column}
        for step in (1, -1):
            i, j = seed + step, column + step
            while 0 <= i < len(new) and 0 <= j < len(old) and len(run) < 10:
                if alike(old[j], new[i]):
                    if links[i] == j:
                        break
                    run[i], i = j, i + step
                elif 2 * old[j].count(0) < len(old[j]):
                    break
                j += step
        promise = sum(saving(old[j], new[i]) - held[i] for i, j in run.items())
        if promise > SHIFT:
            yield -promise, min(run), len(run), run[min(run)]


def ter_plus(old, new):
    order, failed, shifts = list(range(len(new))), set(), 0
    while True:
        cost, links = edit_distance(old, [new[i] for i in order])
        for _, start, length, column in sorted(blocks(old, [new[i] for i in order], links)):
            rest = [at for at in range(len(order)) if not start <= at < start + length]
            place = max(
                (
                    n + 1
                    for n, at in enumerate(rest)
                    if links[at] is not None and links[at] < column
                ),
                default=0,
            )
            if (order[start], length, column) in failed or place == start:
                continue
            moved = [
                order[at] for at in (*rest[:place], *range(start, start + length), *rest[place:])
            ]
            if edit_distance(old, [new[i] for i in moved])[0] + SHIFT < cost:
                order, shifts = moved, shifts + 1
                break
            failed.add((order[start], length, column))
        else:
            return cost + shifts * SHIFT, dict(zip(order, links, strict=True))


def native(aligner, old, new, symbols=SYMBOLS):
    bins = [[Counter(filter(None, bin)) for bin in network] for network in (old, new)]
    sizes = [len(old[0]), len(new[0])]
    placements, costs = aligner.merge(
        Networks.of_bins(bins, sizes), np.array([[0, 1]], np.int32), symbols
    )
    old_bins = {place: j for j, place in enumerate(placements[0, : len(old)].tolist())}
    links = {i: old_bins.get(place) for i, place in enumerate(placements[0, len(old) :].tolist())}
    return Fraction(int(costs[0]), 1000 * sizes[0] * sizes[1]), links


@st.composite
def two_networks(draw):
    """Two networks of noisy copies of a sentence, whose blocks the second has in another order."""
    sentence = draw(st.lists(st.integers(1, 8), min_size=1, max_size=11))
    a, b, c = sorted(draw(st.tuples(*[st.integers(0, len(sentence))] * 3)))
    reordered = sentence[:a] + sentence[b:c] + sentence[a:b] + sentence[c:]

    def network(words):
        size = draw(st.integers(1, 3))
        noisy = [
            [draw(st.sampled_from([w] * 9 + [0, 0, 1, 5])) for _ in range(size)] for w in words
        ]
        return [
            tuple(bin) if any(bin) else (w, *bin[1:]) for bin, w in zip(noisy, words, strict=True)
        ]

    return network(sentence), network(reordered)


@given(two_networks())
def test_monotone_alignment_is_the_edit_distance(pair):
    cost, links = edit_distance(*pair)
    assert native(Aligner("monotone", lang="en"), *pair) == (cost, dict(enumerate(links)))


@settings(max_examples=200)
@given(two_networks())
def test_ter_plus_agrees_with_plain_python(pair):
    assert native(Aligner("terp", lang="en"), *pair) == ter_plus(*pair)


def string(*words):
    return [(word,) for word in words]


@pytest.mark.parametrize("kind", ["terp", "itg"])
def test_a_moved_block_costs_one_shift(kind):
    old, new = string(3, 4, 5, 6, 7, 8), string(6, 7, 8, 3, 4, 5)
    assert native(Aligner(kind), old, new) == (SHIFT, {0: 3, 1: 4, 2: 5, 3: 0, 4: 1, 5: 2})
    assert native(Aligner(kind, Costs(shift=4)), old, new)[0] == 3 * (DELETION + INSERTION)


def inversions(order):
    """Return the fewest swaps of adjacent blocks, nested as a tree, that sort the order."""
    if len(order) < 2:
        return 0
    splits = ((order[:at], order[at:]) for at in range(1, len(order)))
    return min(
        (
            inversions(a) + inversions(b) + (min(a) > max(b))
            for a, b in splits
            if max(a) < min(b) or min(a) > max(b)
        ),
        default=99,
    )


def test_itg_finds_the_best_parse_of_every_permutation():
    aligner, old = Aligner("itg", Costs(substitution=1.1, shift=0.4)), string(*range(3, 8))
    for order in permutations(range(3, 8)):
        kept = (words for size in range(6) for words in combinations(order, size))
        best = min(
            Fraction(11, 10) * (5 - len(words)) + Fraction(2, 5) * inversions(words)
            for words in kept
        )
        assert native(aligner, old, string(*order))[0] == best


def test_a_synonym_costs_a_fifth_even_when_inflected():
    if not Path("/usr/share/wordnet/index.noun").exists():
        pytest.skip("needs WordNet, from Debian's wordnet-base")
    aligner, symbols = (
        Aligner(wordnet="/usr/share/wordnet"),
        ["<eps>", "bought", "purchases", "sofa"],
    )
    assert native(aligner, string(1), string(2), symbols)[0] == Fraction(1, 5)
    assert native(aligner, string(1), string(3), symbols)[0] == 1


def test_wrong_settings_name_the_fix(tmp_path):
    with pytest.raises(InputError, match="german"):
        Aligner(lang="klingon")
    with pytest.raises(InputError, match=r"index\.noun"):
        Aligner(wordnet=str(tmp_path))
    with pytest.raises(InputError, match="deletion, insertion"):
        Costs.of({"swap": 1})
