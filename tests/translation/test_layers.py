"""The layered decoder, and the automata that show what decoders do."""

import math
import pickle
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fstcomb import build
from fstcomb.formats.models.phrase_table import Gap, TranslationRule
from fstcomb.lm.model import estimate_lm
from fstcomb.translation.layered import LayeredDecoder, Source, read_sources
from fstcomb.translation.layers import PAPER_LAYERS, layers_from_json, parse_layers
from fstcomb.translation.model import TranslationModel
from fstcomb.translation.orientation import Orientation
from fstcomb.translation.rules import RuleStore
from fstcomb.wfst.arcs import chain
from fstcomb.wfst.lattice import from_table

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
ORIENTATION = Orientation(-0.5, {"a": (1, -1, 0, 0), "B": (0, 0, -0.7, 1.5)})
UNPRUNED = {"beam": 10**6, "threshold": math.inf}


def translator(layers):
    return LayeredDecoder(
        TranslationModel(STORE, LM, layers, orientation=ORIENTATION, anchors=["a", "c"])
    )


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


def cascade(layered, sentence, layer, pruned=False):
    phrases = build.phrases(layered, sentence, layer=layer, pruned=pruned)
    orders = build.reordering(layered, sentence, layer=layer)
    return orders, phrases, build.unk(phrases, LM), build.lm(phrases, LM)


@settings(max_examples=200)
@given(
    st.lists(st.sampled_from(["monotone", "phrase", "btg", "hiero"]), min_size=1, max_size=4),
    st.lists(st.sampled_from(["chunk", "subsentence", "sentence"]), min_size=3, max_size=3),
    st.lists(st.sampled_from(["a", "b", "c", "de", ",", "<s>", "Zed"]), max_size=6),
    st.sampled_from([1, 30]),
    st.booleans(),
)
def test_without_a_beam_the_cascade_is_the_layered_model(decoders, units, words, limit, pruned):
    pairs = zip(decoders[1:], units, strict=False)
    lower = [{"decoder": decoder, "unit": unit, "keep": 3} for decoder, unit in pairs]
    top = {"decoder": decoders[0], "window": 3, "table_limit": limit, **UNPRUNED}
    layered = translator(layers_from_json([*lower, top], ""))
    sentence = source(layered, " ".join(words))
    first, *rest = cascade(layered, sentence, len(decoders), pruned)
    expected = layered.translations(sentence, 100).best(20)
    tied = [each.words for each in expected if each.score > expected[0].score - 1e-3]
    for beam in (None, 20):
        found = first.compose(*rest, beam=beam).best("output")
        assert found.cost == pytest.approx(-expected[0].score, abs=1e-3)
        assert list(found.words) in tied


@pytest.mark.parametrize("decoder", ["monotone", "phrase", "btg", "hiero"])
def test_a_lower_layers_cascade_is_that_layers_model(decoder):
    layers = [{"decoder": "hiero"}, {"decoder": decoder, **UNPRUNED}, {"decoder": "phrase"}]
    layered = translator(layers_from_json(layers, ""))
    sentence = source(layered, "c a de b ,")
    first, *rest = cascade(layered, sentence, 2)
    expected = layered.tables(sentence)[1][0, 5][0]
    assert first.compose(*rest).best().cost == pytest.approx(-expected.score, abs=1e-3)


def test_a_layer_keeps_to_its_own_spans():
    layered = translator(parse_layers("phrase:chunk,monotone"))
    sentence = Source(["c", ",", "a", "b"], {"chunk": [(0, 2), (2, 4)], "sentence": [(0, 4)]})
    paths = build.reordering(layered, sentence, layer=1).nbest(9)
    jumps = {"".join(symbol[0] for symbol in path.symbols): path.cost / 0.6 for path in paths}
    assert jumps == pytest.approx({"0123": 0, "1023": 3, "0132": 3, "1032": 6}, abs=0.01)
    assert len(build.reordering(layered, sentence, layer=2).nbest(9)) == 1
    assert "AND" not in build.phrases(layered, sentence, layer=1).vocabulary
    assert "AND" in build.phrases(layered, sentence, layer=2).vocabulary


def test_a_btg_layers_orders_cost_what_the_orientation_model_says():
    layered = translator(layers_from_json([{"decoder": "btg", **UNPRUNED}], ""))
    inverted = 1 / (1 + math.exp(0.5 - 1 - 1.5))  # The bias, "a" on the left, "B" on the right.
    paths = build.reordering(layered, "a b", layer=1).nbest(9)
    assert {path.text: path.cost for path in paths} == pytest.approx(
        {"0:a 1:b": -math.log(1 - inverted), "1:b 0:a": -math.log(inverted)}, abs=0.01
    )
    assert len(build.reordering(layered, "a b a c", layer=1).nbest(99)) == 22


def test_another_models_acceptor_still_finds_its_own_word_for_the_unknown():
    layered = translator(parse_layers("monotone"))
    orders, phrases, unk, _ = cascade(layered, "a Zed", 1)
    assert not orders.compose(phrases, unk, from_table(chain(["A", "<unk>"]))).is_empty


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
