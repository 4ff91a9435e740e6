"""The layered decoder, and the automata that show what decoders do."""

import math
import pickle
from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fstcomb import build
from fstcomb.formats.models.phrase_table import Gap, TranslationRule
from fstcomb.lm.automata import rescored
from fstcomb.lm.model import estimate_lm
from fstcomb.translation.layered import LayeredDecoder, Source, read_sources
from fstcomb.translation.layers import PAPER_LAYERS, layers_from_json, parse_layers
from fstcomb.translation.model import TranslationModel
from fstcomb.translation.rules import RuleStore

X, Y = Gap("X", 0), Gap("X", 1)
STORE = RuleStore.of(
    [
        *(TranslationRule((word,), (word.upper(),), {"tm0": -1}) for word in "abc,."),
        TranslationRule((X, "de", Y), (Y, "OF", X), {"tm0": -2}),
        TranslationRule((",", "a"), ("AND",), {"tm0": -3}),
        TranslationRule(("b", "c"), (), {"tm0": -1}),
    ]
)
LM = estimate_lm(map(str.split, ["B OF A , C .", "C B OF A ,", "C AND .", "C A B"] * 3), 3)
UNPRUNED = {"beam": 10**6, "threshold": math.inf}


def translator(layers):
    return LayeredDecoder(TranslationModel(STORE, LM, layers, anchors=["a", "c"]))


def source(translator, line):
    return next(read_sources(translator.model, [line]))


def best(translator, line):
    return translator.translations(source(translator, line)).best()[0]


def test_a_chunk_rule_reaches_the_monotone_layer_with_its_scores():
    layered = pickle.loads(pickle.dumps(translator(parse_layers(PAPER_LAYERS))))
    found = best(layered, "a de b , c .")
    assert " ".join(found.words) == "B OF A , C ."
    features = dict(zip(layered.decoders[-1].features, found.features, strict=True))
    assert features["tm0"] == -7
    assert features["lm"] == pytest.approx(-LM.costs([found.words])[0], abs=1e-4)
    assert "de" in best(translator(parse_layers("monotone")), "a de b , c .").words


def test_a_phrase_may_cross_a_boundary():
    assert best(translator(parse_layers(PAPER_LAYERS)), "c , a .").words == ["C", "AND", "."]


def test_a_layer_can_ignore_a_table():
    hiero, monotone = parse_layers("hiero:chunk,monotone")
    assert "OF" in best(translator([hiero, monotone]), "a de b").words
    assert "OF" not in best(translator([hiero, monotone._replace(ignores=[1])]), "a de b").words


@given(
    st.lists(st.sampled_from(["monotone", "phrase", "btg", "hiero"]), min_size=1, max_size=4),
    st.lists(st.sampled_from(["chunk", "subsentence", "sentence"]), min_size=3, max_size=3),
    st.sampled_from(["monotone", "phrase"]),
    st.lists(st.sampled_from(["a", "b", "c", "de", ",", "<s>"]), max_size=6),
)
def test_any_layers_score_as_openfst_composes_them(decoders, units, top, words):
    lower = [
        {"decoder": d, "unit": u, "keep": 3} for d, u in zip(decoders[1:], units, strict=False)
    ]
    layered = translator(layers_from_json([*lower, {"decoder": top, "window": 3, **UNPRUNED}], ""))
    plain = translator(layers_from_json([{"decoder": top, "window": 3}], ""))
    sentence = source(layered, " ".join(words))
    composed = build.reordering(plain, sentence) @ build.phrases(layered, sentence)
    expected = rescored(composed, LM).best().cost
    assert -layered.translations(sentence).best()[0].score == pytest.approx(expected, abs=1e-3)


def orders(layers, length, **spans):
    sentence = Source(["w"] * length, {"sentence": [(0, length)], **spans})
    paths = build.reordering(translator(layers), sentence).nbest(10_000)
    return {tuple(int(symbol[:-2]) for symbol in path.symbols) for path in paths}


def test_btg_orders_are_counted_by_the_schroeder_numbers():
    assert [len(orders(parse_layers("btg"), n)) for n in range(1, 7)] == [1, 2, 6, 22, 90, 394]


def test_layers_reorder_only_inside_their_spans():
    layers = parse_layers(PAPER_LAYERS)
    layers[1] = layers[1]._replace(search=layers[1].search._replace(window=2))
    found = orders(layers, 6, chunk=[(0, 3), (3, 4), (4, 6)], subsentence=[(0, 4), (4, 6)])
    firsts = [*((*p, 3) for p in permutations(range(3))), (0, 1, 3, 2), (1, 0, 3, 2)]
    assert found == {first + last for first in firsts for last in [(4, 5), (5, 4)]}
