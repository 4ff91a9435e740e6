import pickle
from itertools import product

import pynini
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fstcomb import InputError, Lattice
from fstcomb.wfst.arcs import Arc, ArcTable
from fstcomb.wfst.lattice import from_table


def foreign(words, numbering, arc_type="standard"):
    table = pynini.SymbolTable()
    for symbol, label in {"<epsilon>": 0, **numbering}.items():
        table.add_symbol(symbol, label)
    fst = pynini.accep(words, token_type=table, arc_type=arc_type, weight=1)
    return fst.set_input_symbols(table).set_output_symbols(table)


def test_labels_match_by_symbol_and_not_by_number():
    cat = Lattice(foreign("a cat", {"a": 1, "cat": 2}))
    same = Lattice(foreign("a cat", {"cat": 1, "a": 900_000_000}, "log"))
    other = Lattice(foreign("a dog", {"a": 1, "dog": 2}))
    assert ((cat @ same).best().text, (cat @ same).best().cost) == ("a cat", 2)
    assert (cat @ other).is_empty
    with pytest.raises(InputError, match="no sentence in common"):
        (cat @ other).best()


def test_users_words_stay_words_in_pynini_and_in_a_pickle():
    words = ["x", "[65]", "<eps>", "<unk>", "a\\b", "￭"]
    lattice = Lattice.of(words, cost=1.5)
    assert isinstance(lattice.fst, pynini.Fst)
    assert lattice.fst.verify()
    for copy in (Lattice(lattice.fst), pickle.loads(pickle.dumps(lattice))):
        assert (copy @ lattice.scaled(2)).best().words == tuple(words)
        assert (copy @ lattice.scaled(2)).best().cost == 4.5


def test_changing_the_handed_out_fst_leaves_the_lattice_alone():
    lattice = Lattice.of("a b")
    lattice.fst.delete_states()
    assert lattice.best().text == "a b"


bins = st.lists(
    st.tuples(st.sampled_from(["a", "b", "<eps>"]), st.integers(-8, 8)), min_size=1, max_size=3
)


@given(st.lists(bins, min_size=1, max_size=4))
def test_nbest_lists_the_distinct_sentences_that_brute_force_finds(network):
    arcs = [
        Arc(at, at + 1, word, word, cost) for at, bin in enumerate(network) for word, cost in bin
    ]
    cheapest = {}
    for path in sorted(product(*network), key=lambda path: sum(cost for _, cost in path)):
        cheapest.setdefault(" ".join(w for w, _ in path if w != "<eps>"), sum(c for _, c in path))
    found = from_table(ArcTable.of(arcs, {len(network): 0})).nbest(100)
    assert {path.text: path.cost for path in found} == cheapest
    assert [path.cost for path in found] == sorted(cheapest.values())


def test_a_negative_cycle_is_refused_and_a_positive_one_searched():
    def loop(cost):
        return from_table(ArcTable.of([Arc(0, 0, "a", "a", cost)], {0: 0}))

    assert [path.text for path in loop(1).nbest(3)] == ["", "a", "a a"]
    with pytest.raises(InputError, match="negative"):
        loop(-1).best()
