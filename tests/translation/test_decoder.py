"""Each decoder against a brute-force list of all its derivations."""

import math
from functools import cache
from itertools import pairwise, permutations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fstcomb.formats.models.arpa import write_arpa
from fstcomb.formats.models.phrase_table import Gap, TranslationRule
from fstcomb.lm.kneser_ney import kneser_ney
from fstcomb.lm.model import KenlmModel, estimate_lm
from fstcomb.translation.decoder import (
    ORDER_FEATURES,
    RULES,
    Decoder,
    SearchOptions,
    TranslationOption,
)
from fstcomb.translation.orientation import Orientation
from fstcomb.translation.rules import RuleStore

TEXT = ["x y z x", "x y y z", "z x y z", "y", "z z x y x", "x y z z"]
LMS = [estimate_lm(map(str.split, TEXT), order) for order in (1, 2, 4)]
ORIENTATION = Orientation(-0.5, {"a": (1, -1, 0, 0), "b": (0, 2, 0, 0), "x": (0, 0, 1.5, -0.7)})
UNPRUNED = {"beam": 10**6, "table_limit": 10**6, "threshold": math.inf}
SHAPES = ["0 a", "b 0", "a 0 b", "0 b 1", "0 1", "a 0 1", "0 1 2", "0 1 b 2", "0 1 2 3"]
MOST_GAPS = {"hiero": 2, "tree": 4}
UNBINARISABLE = [(1, 3, 0, 2), (2, 0, 3, 1)]

numbers = st.integers(-20, 20).map(lambda n: n / 10)
sentences = st.lists(st.sampled_from("aaabbc"), max_size=4)
weightings = st.fixed_dictionaries(
    dict.fromkeys(
        ["words", "rules", "unknown", "tm0", *filter(None, ORDER_FEATURES.values())], numbers
    )
    | {"lm": st.sampled_from([0.5, 1.0])}
)


@st.composite
def rules(draw):
    labels = st.sampled_from("XXY")
    shape = draw(st.sampled_from(SHAPES) | st.sampled_from(["a", "b", "a b", "b a", "a a b"]))
    source = tuple(Gap(draw(labels), int(s)) if s.isdigit() else s for s in shape.split())
    words = draw(st.lists(st.sampled_from("xyzw"), max_size=3))
    target = draw(st.permutations(words + [s for s in source if isinstance(s, Gap)]))
    return TranslationRule(source, tuple(target), {"tm0": draw(numbers)}, (), draw(labels))


def cuts(start, end, pieces=None):
    """Yield each way to cut a span into so many spans, or into any number."""
    for marks in product((False, True), repeat=end - start - 1):
        points = [start, *(start + 1 + k for k, mark in enumerate(marks) if mark), end]
        if pieces in (None, len(points) - 1):
            yield list(pairwise(points))


def brute_force(decoder, window, grammar, words, weights, lm):
    """Return the best score of every translation."""
    order_weight = weights.get(ORDER_FEATURES[decoder], 0)

    def joined(end, middle, left, right, inverted):
        lasts = [words[middle - 1], words[end - 1], *("".join(side[-1:]) for side in (left, right))]
        odds = ORIENTATION.bias + sum(
            ORIENTATION.weights.get(word, [0] * 4)[slot]
            for slot, word in enumerate(lasts)
            if any(word in (*rule.source, *rule.target) for rule in grammar)
        )
        chance = 1 / (1 + math.exp(-odds))
        return order_weight * math.log(chance if inverted else 1 - chance)

    @cache
    def cell(start, end):
        found = set()
        for rule in grammar:
            order = tuple(s.number for s in rule.target if isinstance(s, Gap))
            if len(order) > MOST_GAPS.get(decoder, 0) or order in UNBINARISABLE:
                continue
            if order and end - start > window:
                continue
            for spans in cuts(start, end, len(rule.source)):
                pairs = list(zip(rule.source, spans, strict=True))
                if any(words[i:j] != [s] for s, (i, j) in pairs if isinstance(s, str)):
                    continue
                gaps = [(s, span) for s, span in pairs if isinstance(s, Gap)]
                for parts in product(
                    *([p for p in cell(*at) if p[0] == s.label] for s, at in gaps)
                ):
                    pieces = [
                        parts[s.number][1] if isinstance(s, Gap) else (s,) for s in rule.target
                    ]
                    own = weights["rules"] + weights["tm0"] * rule.scores["tm0"]
                    found.add((rule.label, sum(pieces, ()), own + sum(p[2] for p in parts)))
        if decoder == "btg" and end - start <= window:
            for k in range(start + 1, end):
                for (_, a, x), (_, b, y) in product(cell(start, k), cell(k, end)):
                    found.add(("X", a + b, x + y + joined(end, k, a, b, False)))
                    found.add(("X", b + a, x + y + joined(end, k, a, b, True)))
        if not found and end == start + 1:
            found.add(("X", (words[start],), weights["rules"] + weights["unknown"]))
        return found

    best = {} if words else {(): 0}
    for spans in cuts(0, len(words)) if words else ():
        for order in permutations(spans) if decoder == "phrase" else [spans]:
            visited = [at for span in order for at in range(*span)]
            if any(at >= min(visited[n:]) + window for n, at in enumerate(visited)):
                continue
            for parts in product(*(cell(*span) for span in order)):
                text, score, previous = (), 0, 0
                for (start, end), (_, more, own) in zip(order, parts, strict=True):
                    if decoder == "btg":
                        score += joined(end, start, text, more, False) if start else 0
                    else:
                        score += order_weight * (decoder in MOST_GAPS or -abs(start - previous))
                    text, score, previous = text + more, score + own, end
                best[text] = max(best.get(text, -math.inf), score)
    costs = dict(zip(best, lm.costs(list(best)), strict=True))
    return {t: s + weights["words"] * len(t) - weights["lm"] * costs[t] for t, s in best.items()}


@pytest.mark.parametrize("name", ORDER_FEATURES)
@given(
    st.lists(rules(), min_size=4, max_size=8),
    sentences.filter(lambda words: len(words) != 1),
    weightings,
    st.sampled_from(LMS),
    st.integers(2, 4),
)
def test_unpruned_search_is_exact(name, grammar, words, weights, lm, window):
    expected = brute_force(name, window, grammar, words, weights, lm)
    search = SearchOptions(name, window, **UNPRUNED)
    decoder = Decoder(RuleStore.of(grammar), lm, search, weights, ORIENTATION)
    [best] = decoder.translations(words).best()
    assert best.score == pytest.approx(max(expected.values()), abs=1e-3)
    listed = decoder.translations(words, paths=10**4).best(5)
    top = sorted(expected.values(), reverse=True)[:5]
    assert [found.score for found in listed] == pytest.approx(top, abs=1e-3)
    vector = [weights.get(feature, 0) for feature in decoder.features]
    for found in listed:
        assert found.score == pytest.approx(expected[tuple(found.words)], abs=1e-3)
        assert found.score == pytest.approx(found.features @ vector, abs=1e-3)


@given(st.integers(3, 4), st.data(), weightings, st.sampled_from(LMS))
def test_binarised_rules_score_as_the_whole_rules_do(size, data, weights, lm):
    gaps = [Gap(data.draw(st.sampled_from("XY")), number) for number in range(size)]
    source = [s for gap in gaps for s in data.draw(st.sampled_from([[gap], [gap], [gap, "c"]]))]
    grammar = [
        TranslationRule(
            tuple(source), tuple(data.draw(st.permutations([*gaps, *words]))), {"tm0": 1}, (), "S"
        )
        for words in ("", "x", "yzx")
    ]
    grammar += [
        TranslationRule(("a",), tuple(t), {"tm0": 0}, (), n) for t, n in [("x", "X"), ("zy", "Y")]
    ]
    grammar += [TranslationRule(("b",), ("y",), {"tm0": -1}, (), label) for label in "XY"]
    words = [s if s == "c" else "b" if s.number == 1 else "a" for s in source]
    weights |= {"glue": -9}
    expected = brute_force("tree", 8, grammar, words, weights, lm)
    decoder = Decoder(RuleStore.of(grammar), lm, SearchOptions("tree", 8, **UNPRUNED), weights)
    listed = decoder.translations(words, paths=10**3).best(3)
    top = sorted(expected.values(), reverse=True)[:3]
    assert [found.score for found in listed] == pytest.approx(top, abs=1e-3)
    assert listed[0].score == pytest.approx(listed[0].features @ decoder.weights, abs=1e-3)
    assert len(listed[0].derivation()) == listed[0].features[RULES]


def test_derivations_have_both_spans():
    noun, verb = Gap("N", 0), Gap("V", 1)
    store = RuleStore.of(
        [
            TranslationRule(("a",), ("x", "y"), {}, (), "P"),
            TranslationRule((Gap("P", 0),), (Gap("P", 0), "y"), {}, (), "N"),
            TranslationRule(("b",), ("z",), {}, (), "V"),
            TranslationRule((noun, "c", verb), (verb, "x", noun), {}, (), "S"),
        ]
    )
    decoder = Decoder(store, LMS[0], SearchOptions("hiero", 5), {"glue": -1})
    [best] = decoder.translations(["<eps>", "a", "c", "b"]).best()
    assert best.words == ["<eps>", "z", "x", "x", "y", "y"]
    copied, *steps = best.derivation()
    assert (copied.origin, copied.source, copied.target) == ("copied", (0, 1), (0, 1))
    assert [(next(store.select([s.number])).label, s.source, s.target) for s in steps] == [
        ("V", (3, 4), (1, 2)),
        ("P", (1, 2), (3, 5)),
        ("N", (1, 2), (3, 6)),
        ("S", (1, 4), (1, 6)),
    ]


@pytest.mark.parametrize("name", ORDER_FEATURES)
@pytest.mark.parametrize(("boost", "expected"), [(1, "y new"), (-9, "x x x new")])
def test_given_phrases_compete_with_the_store(name, boost, expected):
    store = RuleStore.of([TranslationRule(("a",), ("x",), {}), TranslationRule(("b",), ("y",), {})])
    weights = {"boost": boost, "distortion": 1, "orientation": 0.1}
    decoder = Decoder(store, LMS[0], SearchOptions(name, 2), weights, Orientation(-3), ["boost"])
    phrase = TranslationOption((0, 4), ["y", "new"], np.array([0, 0, 0, 0, 0, 1.0]))
    [best] = decoder.translations(["a", "a", "a", "new"], given=[phrase]).best()
    assert best.words == expected.split()


@pytest.mark.parametrize("name", ORDER_FEATURES)
def test_kenlm_gives_the_same_scores(name, tmp_path):
    write_arpa(kneser_ney(map(str.split, TEXT), 4).ngrams, tmp_path / "lm")
    gap = Gap("X", 0)
    pairs = [("a", "xy"), ("a", "z"), ("b", "yz"), ("b", "x"), ((gap, "b"), ("z", gap))]
    store = RuleStore.of(
        TranslationRule(tuple(source), tuple(target), {}) for source, target in pairs
    )
    scores = []
    for lm in (LMS[-1], KenlmModel(tmp_path / "lm")):
        decoder = Decoder(store, lm, SearchOptions(name, 4, **UNPRUNED), {"lm": 1, "words": 1})
        lists = (decoder.translations(list(words), 10**3).best(4) for words in ("abcb", "baab"))
        scores.append([found.score for best in lists for found in best])
    assert scores[0] == pytest.approx(scores[1], abs=1e-3)
