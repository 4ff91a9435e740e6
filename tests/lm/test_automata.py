import itertools
import math
import pickle
import random

import kenlm
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fstcomb import InputWarning, build
from fstcomb.formats.models.arpa import read_arpa
from fstcomb.lm.automata import rescored
from fstcomb.lm.model import KenlmModel, LanguageModel, estimate_lm
from fstcomb.text.symbols import EPSILON
from fstcomb.wfst.arcs import ArcTable, chain
from fstcomb.wfst.lattice import Lattice, from_table, to_table

pytestmark = pytest.mark.filterwarnings("ignore:.*has no <")
TINY = estimate_lm([line.split() for line in ["a b c", "a b d", "b c a b", "c c", "d a b c"]], 3)
networks = st.lists(
    st.dictionaries(
        st.sampled_from([*"abcdx", EPSILON]), st.integers(0, 3), min_size=1, max_size=3
    ),
    max_size=5,
)


def unk_map(words, model):
    return build.unk(from_table(chain(list(words))), model)


def backoff_automaton(words, model):
    return build.lm(from_table(chain(list(words))), model, form="backoff")


def network(bins):
    arcs = [(i, i + 1, w, w, cost) for i, words in enumerate(bins) for w, cost in words.items()]
    return from_table(ArcTable.of(arcs, {len(bins): 0}))


def random_sentences(path, count):
    """String together a model's own n-grams, so that high orders match, and unknown words."""
    vocabulary, sections = read_arpa(path)
    generator = random.Random(0)
    for _ in range(count):
        words = []
        for section in generator.choices(sections, k=generator.randrange(6)):
            words += [vocabulary[word] for word in generator.choice(section.words)]
            words += ["unheard-of"] * (generator.random() < 0.2)
        yield [word for word in words if word not in ("<s>", "</s>")]


@pytest.mark.parametrize("in_arrays", [True, False])
def test_the_exact_automaton_scores_like_kenlm(sample, for_kenlm, in_arrays):
    model = pickle.loads(
        pickle.dumps(LanguageModel.load(sample) if in_arrays else KenlmModel(for_kenlm))
    )
    authority = kenlm.Model(str(for_kenlm))
    for words in random_sentences(sample, 100):
        expected = pytest.approx(-math.log(10) * authority.score(" ".join(words)), 1e-6, 1e-4)
        lattice = from_table(chain(words))
        pipeline = lattice @ unk_map(words, model) @ build.lm(lattice, model)
        assert pipeline.best().cost == expected
        assert rescored(lattice, model).best().cost == expected
        assert model.costs([words])[0] == expected


def test_following_backoff_arcs_only_on_failure_gives_kenlms_score(sample, for_kenlm):
    model, authority = LanguageModel.load(sample), kenlm.Model(str(for_kenlm))
    for words in random_sentences(sample, 50):
        table = to_table(backoff_automaton(words, model))
        leaving = [{arc.input: arc for arc in arcs} for arcs in table.leaving()]
        for state, final in table.final_costs().items():
            leaving[state]["</s>"] = (state, state, "", "", final)
        state, total = 0, 0
        for word in [*map(model.spelling, words), "</s>"]:
            label = None
            while label != word:
                label = word if word in leaving[state] else EPSILON
                _, state, _, _, cost = leaving[state][label]
                total += cost
        expected = -math.log(10) * authority.score(" ".join(words))
        assert total == pytest.approx(expected, 1e-6, 1e-4)


def test_the_backoff_form_is_the_same_through_kenlm(sample, for_kenlm):
    models = LanguageModel.load(sample), KenlmModel(for_kenlm)
    for words in random_sentences(sample, 50):
        lattice = from_table(chain(words))
        ours, theirs = (
            (lattice @ unk_map(words, model) @ backoff_automaton(words, model)).best().cost
            for model in models
        )
        assert ours == pytest.approx(theirs, 1e-6, 1e-4)
        assert ours <= models[0].costs([words])[0] + 1e-3


@given(networks, st.sampled_from([0, 0.5, 2]))
def test_every_path_of_a_network_gets_its_own_cost(bins, weight):
    expected = {}
    for path in itertools.product(*(words.items() for words in bins)):
        words = tuple(word for word, _ in path if word != EPSILON)
        cost = sum(cost for _, cost in path) + weight * TINY.costs([words])[0]
        expected[words] = min(cost, expected.get(words, math.inf))
    found = rescored(network(bins), TINY, weight).nbest(300)
    assert {path.symbols: path.cost for path in found} == pytest.approx(expected, abs=0.01)


@given(networks)
def test_the_narrowest_beam_keeps_a_path_at_its_true_cost(bins):
    lattice = network(bins)
    found = rescored(lattice, TINY, beam=0).best()
    own = (lattice @ Lattice.of(found.symbols)).best().cost
    assert found.cost == pytest.approx(own + TINY.costs([found.symbols])[0], abs=1e-4)


def test_a_beam_makes_the_automaton_smaller():
    lattice = network([{"a": 0, "b": 1, "c": 2, "d": 9, EPSILON: 9}] * 3)
    narrow, full = (build.lm(lattice, TINY, beam=beam) for beam in (1, None))
    assert len(to_table(narrow).costs) < len(to_table(full).costs)


def test_a_cyclic_lattice_is_expanded_in_full():
    loop = from_table(ArcTable.of([(0, 0, word, word, 0) for word in "abc"], {0: 0}))
    cost = (Lattice.of("c a b c c b") @ build.lm(loop, TINY)).best().cost
    assert cost == pytest.approx(TINY.costs([list("cabccb")])[0])


def test_a_large_cyclic_lattice_is_pointed_to_the_backoff_form():
    loop = from_table(ArcTable.of([(0, 0, f"w{n}", f"w{n}", 0) for n in range(300)], {0: 0}))
    with pytest.warns(InputWarning, match="--form backoff"):
        build.lm(loop, TINY)


def test_a_lattice_without_paths_stays_without():
    assert rescored(Lattice.of("a") @ Lattice.of("b"), TINY).is_empty


@pytest.mark.parametrize(
    ("key", "spelling"),
    [
        ("the", "the"),
        ("paris", "Paris"),
        ("nato", "NATO"),
        ("“", "&quot;"),
        ("”", "&quot;"),
        ("l'an", "l&apos;an"),
        ("(", "-LRB-"),
        ("\\\\", "\\"),
        ("Cat", "cat"),
        ("dog", "<unk>"),
        ("\\<s>", "<unk>"),
        ("\\<eps>", "<unk>"),
        ("<s>", EPSILON),
    ],
)
def test_the_unk_map_finds_a_foreign_models_spelling(key, spelling):
    text = "The the cat Paris Paris PARIS Nato NATO NATO &quot; l&apos;an -LRB- \\ <eps>"
    (arc,) = to_table(unk_map([key], estimate_lm([text.split()], 1))).labelled()
    assert (arc.input, arc.output) == (key, spelling)
