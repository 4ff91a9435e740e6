"""Each equation of Huang and Papineni (2007), against a value worked out by hand."""

import math
from collections import Counter
from dataclasses import replace
from itertools import combinations, pairwise, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fstcomb.formats.models.phrase_table import TranslationRule
from fstcomb.formats.translations.trace import Trace, Traced, TracedPhrase, TracedSegment
from fstcomb.lm.model import estimate_lm
from fstcomb.methods.glass_box.blocks import Block, joined, linked_blocks, traced_phrases
from fstcomb.methods.glass_box.counts import Matches, StoredCounts
from fstcomb.methods.glass_box.evidence import gather_evidence
from fstcomb.methods.glass_box.imitation import Paths, matching_ratios, path_costs, precedence
from fstcomb.methods.glass_box.lexicon import (
    NULL,
    Lexicon,
    interpolated,
    lexical_scores,
    word_links,
)
from fstcomb.methods.glass_box.redecoder import Redecoder
from fstcomb.methods.glass_box.settings import Mixture, Settings
from fstcomb.methods.glass_box.subsampling import subsampled
from fstcomb.methods.glass_box.tables import Knowledge, PhraseTables, boost, merged
from fstcomb.methods.glass_box.tracing import DecodingJob, Tracer
from fstcomb.model.builtin import builtin_model
from fstcomb.model.model import Model as SystemsModel
from fstcomb.model.options import Options
from fstcomb.translation.bitext import Bitext
from fstcomb.translation.decoder import Decoder, SearchOptions, TranslationOption
from fstcomb.translation.layered import LayeredDecoder, Source
from fstcomb.translation.layers import parse_layers
from fstcomb.translation.model import TranslationModel
from fstcomb.translation.rules import RuleStore

# "banc" is a bank three times and a bench once, and "rive" is a bank once.
SOURCES, TARGETS = ["banc"] * 4 + ["rive"], ["bank"] * 3 + ["bench", "bank"]
STORE = RuleStore.extract(Bitext.of([[f] for f in SOURCES], [[e] for e in TARGETS], [[(0, 0)]] * 5))
LM = estimate_lm([["bank"], ["bench", "seat"], ["bank", "bench"]], 2)
MODEL = TranslationModel(STORE, LM, parse_layers("phrase"))
BASE = StoredCounts(STORE, "base")
KNOWLEDGE = Knowledge(BASE, Lexicon.of(word_links(BASE)), {}, 30)


def corpus_of(source, *outputs):
    """Each output is a system's phrases for one-word spans, as in ``1:seat 0:bank``."""
    traces = []
    for number, output in enumerate(outputs):
        fields = [field.split(":") for field in output.split()]
        phrases = [TracedPhrase((int(at), int(at) + 1), word) for at, word in fields]
        traced = Traced(" ".join(word for _, word in fields), phrases)
        traces.append(Trace(f"s{number}", [TracedSegment("0", source.split(), [traced])]))
    return gather_evidence(traces, [source], MODEL)


def settings_of(stages, **mixture):
    posterior = builtin_model("network").posterior
    systems = SystemsModel(options=Options(), system_weights={}, posterior=posterior)
    return Settings(stages=frozenset(stages.split()), systems=systems, mixture=Mixture(**mixture))


def probabilities(stages, column, knowledge=KNOWLEDGE, **mixture):
    """Two systems say bench, and one seat."""
    corpus = corpus_of("banc", "0:bench", "0:bench", "0:seat")
    table = PhraseTables(knowledge, corpus, settings_of(stages, **mixture)).table(corpus[0])
    return {
        e[0]: math.exp(s) for (_, e), s in zip(table.pairs, table.scores[:, column], strict=True)
    }


def test_equation_1_a_traced_phrase_costs_its_weighted_scores():
    rule = TranslationRule(("a",), ("x",), {"tm0": -1.0, "tm1": -2.0, "tm2": -0.5, "tm3": -4.0})
    layer = MODEL.layers[0]._replace(weights={"tm0": 0.1, "tm1": 0.2, "tm2": 0.4, "tm3": 0.5})
    tracer = Tracer(LayeredDecoder(TranslationModel(RuleStore.of([rule]), LM, [layer])))
    [best] = tracer(Source(["a"], {}), DecodingJob(with_phrases=True)).hypotheses
    assert best.phrases == [((0, 1), "x", pytest.approx(0.1 + 0.4 + 0.2 + 2.0))]


def test_equation_2_sums_over_one_side_and_multiplies_over_the_other():
    lexicon = Lexicon(
        forward={"a": {"x": 0.5, "y": 0.25}, "b": {"x": 0.1, "y": 0.75}},
        backward={"x": {"a": 0.6, "b": 0.2}, "y": {"a": 0.1, "b": 0.3}},
    )
    pairs, vocabulary = [((1, 3), ("x", "y")), ((2, 3), ("x",))], ["y", "x"]
    scores = lexical_scores(pairs, vocabulary, lexicon.grids(["c", "a", "b"], vocabulary))
    expected = [[(0.6 + 0.1) * (0.2 + 0.3), (0.5 + 0.1) * (0.25 + 0.75)], [0.2, 0.1]]
    assert np.exp(scores) == pytest.approx(np.array(expected))


def test_equation_3_the_counts_behind_the_relative_frequencies_are_recovered():
    assert probabilities("", 2) == pytest.approx({"bank": 3 / 4, "bench": 1 / 4})
    matches, _ = BASE.matches(["banc", "rive"], [], 30)
    bank, bench = ("bank",), ("bench",)
    assert matches.pairs == pytest.approx(
        {((0, 1), bank): 3, ((0, 1), bench): 1, ((1, 2), bank): 1}
    )
    assert matches.sources == pytest.approx({(0, 1): 4, (1, 2): 1})
    assert matches.targets == pytest.approx({bank: 4, bench: 1})


def test_equation_4_mixes_both_directions():
    assert interpolated(np.array([0.5]), np.array([0.25]), 0.8) == pytest.approx([0.45])
    assert probabilities("words", 3) == pytest.approx(
        {"bank": 0.2 * 3 / 4, "bench": 0.8 * 2 / 3 + 0.2 * 1 / 4}
    )
    assert probabilities("words", 1) == pytest.approx(
        {"bank": 0.2 * 3 / 4, "bench": 0.8 * 1 + 0.2 * 1}
    )


def test_equations_5_and_6_from_traces():
    expected = {"bank": 3 / (4 + 2 * 3), "bench": (1 + 2 * 2) / 10, "seat": 2 * 1 / 10}
    assert probabilities("phrases", 2, alpha=2) == pytest.approx(expected)


def test_equation_5_has_a_weight_for_each_system():
    pair = ((0, 1), ("x",))
    tables = [
        (alpha, Matches({pair: joint}, {pair[0]: source}, {pair[1]: target}))
        for alpha, joint, source, target in [(1, 2, 10, 4), (3, 1, 2, 1), (0.5, 4, 4, 8)]
    ]
    assert merged([pair], tables)[0] == pytest.approx([(2 + 3 + 2) / (4 + 3 + 4), 7 / (10 + 6 + 2)])


def test_equation_5_takes_a_whole_table_in_place_of_its_systems_trace():
    knowledge = KNOWLEDGE._replace(whole_tables={"s2": BASE})
    found = probabilities("phrases", 2, knowledge, alpha=2, table_alpha=0.5)
    total = 4 + 2 * 2 + 0.5 * 4
    assert found == pytest.approx({"bank": (3 + 1.5) / total, "bench": (1 + 2 * 2 + 0.5) / total})


def test_equation_7_divides_the_cost_among_the_systems_that_used_a_pair():
    assert boost(np.array([0, 1, 4]), 0.8) == pytest.approx([1, 0.8, 0.2])
    assert probabilities("boost", 2, beta=0.5) == pytest.approx(
        {"bank": 3 / 4, "bench": 0.25 ** (0.5 / 2)}
    )


def test_pruning_keeps_the_target_phrases_that_an_output_has():
    assert set(probabilities("pruning", 2)) == {"bench"}
    assert set(probabilities("phrases pruning", 2)) == {"bench", "seat"}


def test_anchoring_offers_a_phrase_only_where_a_system_put_it():
    [evidence] = corpus = corpus_of("banc rive", "0:bench 1:bank")

    def places_of_bank(stages):
        table = PhraseTables(KNOWLEDGE, corpus, settings_of(stages)).table(evidence)
        return {span for span, target in table.pairs if target == ("bank",)}

    assert places_of_bank("phrases pruning") == {(0, 1), (1, 2)}
    assert places_of_bank("phrases pruning anchoring") == {(1, 2)}
    assert places_of_bank("phrases anchoring") == {(0, 1), (1, 2)}


def test_the_papers_example_gives_its_order():
    source = tuple(f"f{at}" for at in range(8))
    links = [(0, "izzat"), (1, "ibrahim"), (2, "receives"), (3, "official"), (4, "economic")]
    links += [(5, NULL), (6, "in"), (7, "baghdad")]
    lexicon = Lexicon.of([(source[at], word, 1) for at, word in links] + [(NULL, "an", 1)])
    spans = [(0, 2), (2, 3), (3, 5), (5, 7), (7, 8)]
    texts = ["izzat ibrahim", "receives", "an economic official", "in", "baghdad"]
    phrases = zip(spans, (tuple(text.split()) for text in texts), strict=True)
    assert Paths(source, lexicon).order(phrases) == (0, 1, 2, 4, 3, 6, 7)


def test_equations_8_and_9():
    # The last path translates word 1 as NULL, and so allows it anywhere.
    ratios = matching_ratios([(0, 1, 2), (0, 2, 1), (2, 1, 0), (2, 0)], [1 / 4] * 4, 3)
    assert [ratios[0, 1], ratios[1, 0], ratios[0, 2], ratios[2, 1]] == pytest.approx(
        [0.75, 0.5, 0.5, 0.75]
    )
    assert path_costs((0, 2, 1), ratios) == pytest.approx((-math.log((0.5 + 0.75 + 0.75) / 3), 1))
    assert path_costs((1, 0), ratios)[0] == pytest.approx(math.log(2))
    assert path_costs((1,), ratios) == (0, 0)


def test_the_cost_per_arc_is_the_tangent_of_equation_9():
    ratios = matching_ratios([range(30)], [1], 30)
    swapped = (1, 0, *range(2, 30))
    costs = precedence(ratios, 1, 0)
    assert sum(costs[pair] for pair in combinations(swapped, 2)) == pytest.approx(1 / 435)
    assert path_costs(swapped, ratios)[0] == pytest.approx(1 / 435, rel=0.01)


@given(st.lists(st.integers(0, 9), min_size=16, max_size=16))
def test_the_decoder_charges_each_pair_of_words_in_different_phrases(numbers):
    costs = np.reshape(numbers, (4, 4)) / 4
    spans = {"a": (0, 1), "b": (1, 3), "c": (3, 4)}
    decoder = Decoder(
        RuleStore.of([]), LM, SearchOptions("phrase", 4, 1000, 9, math.inf), {"unknown": -99}
    )
    phrases = [TranslationOption(span, [word], np.zeros(5)) for word, span in spans.items()]
    found = decoder.translations("wxyz", 100, given=phrases, precedence=costs).best(6)
    assert {tuple(each.words): -each.score for each in found} == pytest.approx(
        {
            order: sum(
                costs[slice(*spans[a]), slice(*spans[b])].sum() for a, b in combinations(order, 2)
            )
            for order in permutations(spans)
        }
    )


def test_the_best_paths_are_rescored_by_equation_9_exactly():
    [evidence] = corpus = corpus_of(
        "rive banc", "1:bench 0:bank", "1:bench 0:bank", "0:bank 1:bench"
    )
    settings = replace(settings_of("pruning path"), weights={"path": 5})
    redecoder = Redecoder(MODEL, KNOWLEDGE.lexicon, settings)
    found, _ = redecoder.translations(
        evidence, PhraseTables(KNOWLEDGE, corpus, settings).table(evidence), 9
    )
    place = list(redecoder.weights).index("path")
    ratios = {" ".join(each.words): math.exp(each.features[place]) for each in found}
    assert (ratios["bench bank"], ratios["bank bench"]) == pytest.approx((2 / 3, 1 / 3))
    assert found[0].score == pytest.approx(found[0].features @ list(redecoder.weights.values()))
    assert all(a.score >= b.score for a, b in pairwise(found))


@given(st.lists(st.permutations(["bank", "bench", "seat"]), min_size=1, max_size=3))
def test_the_beam_and_the_rescoring_agree_on_the_consensus(outputs):
    """They differ only in clipping repeats, so a translation without any has one score."""
    traced = (" ".join(f"{at}:{word}" for at, word in enumerate(words)) for words in outputs)
    [evidence] = corpus = corpus_of("banc rive banc", *traced)
    settings = settings_of("phrases consensus")
    table = PhraseTables(KNOWLEDGE, corpus, settings).table(evidence)
    redecoder = Redecoder(MODEL, KNOWLEDGE.lexicon, settings)
    found, lattice = redecoder.translations(evidence, table, 50)
    exact = {tuple(each.words): -each.score for each in found if len(set(each.words)) == 3}
    costs = {path.words: path.cost for path in lattice.nbest(50) if path.words in exact}
    assert exact
    assert costs == pytest.approx(exact, abs=1e-3)


links = st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), unique=True, min_size=1)


@given(links)
def test_any_links_give_phrases_that_cover_both_sides_once(links):
    words = list("abcdefg")
    phrases = traced_phrases(linked_blocks(links), 7, words)
    assert sorted(at for phrase in phrases for at in range(*phrase.span)) == list(range(7))
    assert " ".join(phrase.text for phrase in phrases).split() == words


@given(st.permutations(range(5)))
def test_joined_blocks_are_the_phrase_pairs_that_extraction_finds(order):
    source, target = [f"f{at}" for at in range(5)], [f"e{at}" for at in range(5)]
    links = [(i, j) for j, i in enumerate(order)]
    expected = Counter(
        rule[:2] for rule in RuleStore.extract(Bitext.of([source], [target], [links]))
    )
    blocks = joined([Block((j, j + 1), (i, i + 1)) for i, j in links], 5)
    found = ((tuple(source[slice(*f)]), tuple(target[slice(*e)])) for e, f in blocks)
    assert Counter(found) == expected


def test_an_untranslated_word_may_join_either_neighbour():
    spans = {block.source for block in joined([Block((0, 1), (0, 1)), Block((1, 2), (2, 3))], 3)}
    assert spans == {(0, 1), (0, 2), (1, 3), (2, 3), (0, 3)}


def test_link_counts_give_unlinked_words_to_null():
    store = RuleStore.extract(
        Bitext.of([["a", "b"], ["a"]], [["x"], ["y", "x"]], [[(0, 0)], [(0, 1)]])
    )
    counts = word_links(StoredCounts(store, ""))
    assert sorted(counts) == [(NULL, "y", 1), ("a", "x", 2), ("b", NULL, 1)]


@pytest.mark.parametrize(("enough", "kept"), [(1, "136"), (2, "12356")])
def test_subsampling_keeps_a_pair_until_its_ngrams_have_enough(enough, kept):
    sources = ["A dog.", "a cat", "the cow", "no such words", "the hen", "The dog", "a"]
    pairs = [(source, str(number)) for number, source in enumerate(sources, 1)]
    assert "".join(e for _, e in subsampled(pairs, ["the dog", "a"], enough)) == kept
