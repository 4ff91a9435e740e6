import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fstcomb.errors import InputError
from fstcomb.formats.translations.plf import format_lattice, parse_lattice
from fstcomb.text.symbols import EPSILON, GLUE, escape
from fstcomb.wfst.arcs import ArcTable
from fstcomb.wfst.lattice import from_table


def shares(corpus):
    return [{h.text: round(h.share, 4) for h in segment.hypotheses} for segment in corpus]


def test_scores_share_a_system_s_vote(read):
    entries = [(0, "b", 0.2), (0, "a", 0.5), (0, "b", 0.3 - 1e-9), (2, "c", 0.01)]
    nbest = "".join(f"{n} ||| {text} ||| f= 0 ||| {math.log(p) - 9}\n" for n, text, p in entries)
    corpus = read({"a": nbest, "b": "x\ny\nz\n"})
    assert shares(corpus) == [{"a": 0.5, "b": 0.5, "x": 1}, {"": 1, "y": 1}, {"c": 1, "z": 1}]
    assert not corpus.has_ids


def test_a_faulty_entry_is_named(read):
    with pytest.raises(InputError, match="line 5: this is not an entry"):
        read({"a": "0 ||| a ||| f= 0 ||| -1\n" * 4 + "1 ||| b\n"})


def test_moses_s_lists(read, shared):
    folder = shared / "formats" / "moses-nbest"
    assert shares(read([folder / "promix.segments.nbest"])) == shares(
        read([folder / "promix.nbest"])
    )
    assert len(read([folder / "mert-example.nbest"])) == 3


@pytest.mark.parametrize(
    "line",
    [
        "((('a',0.75,1),('the cat',0.25,2),),(('cat',1.0,1),),)",
        f"""((("a", {math.log(0.75)}, 1), ('the cat', {math.log(0.25)}, 2)), (('cat', 1)))""",
    ],
)
def test_a_lattice_s_scores_are_probabilities_or_their_logarithms(read, line):
    assert shares(read({"a.plf": line})) == [{"a cat": 0.75, "the cat": 0.25}]


@pytest.mark.parametrize(
    "line", ["((('a',0,2),),)", "((('a',0,0),),)", "((('a',0,1),),(),)", "(((a,0,1),),)", "((('a"]
)
def test_a_faulty_lattice_is_named(read, line):
    with pytest.raises(InputError, match=r"a\.plf, line 2: "):
        read({"a.plf": f"()\n{line}\n"})


def test_the_decoders_lattices(read, texts, shared):
    found = {path.name: texts(read([path])) for path in (shared / "formats" / "plf").iterdir()}
    assert found["joshua.plf"]["1"] == ["haus", "ein haus", "dieses haus"]
    assert found["joshua.plf"]["2"] == ["ein haus"]
    assert sorted(found["cdec.features.plf"]["2"]) == ["A", "B", "D'"]
    assert len(found["moses.factored.plf"]["1"]) == 9
    assert len(found["cdec.compound-split.plf"]) == 5


WORDS = ["a", "it's", "\\", "<eps>", "*EPS*", GLUE, '"', "')),", "x y"]
SYMBOLS = st.sampled_from([EPSILON, GLUE + ",", *map(escape, WORDS)])
COSTS = st.integers(-8, 8).map(lambda n: n / 8)


@given(
    st.lists(st.tuples(st.integers(0, 3), st.integers(1, 2), SYMBOLS, COSTS), max_size=7),
    st.dictionaries(st.integers(0, 5), COSTS),
)
def test_a_lattice_keeps_its_paths_and_their_costs(arcs, finals):
    spine = [(0, 1, "a", "a", 0.0)]
    arcs = [(source, source + step, word, word, cost) for source, step, word, cost in arcs]
    lattice = from_table(ArcTable.of(spine + arcs, finals | {1: 0.0}))
    again = parse_lattice(format_lattice(lattice))
    expected = {path.symbols: path.cost for path in lattice.nbest(500)}
    assert {path.symbols: path.cost for path in again.nbest(500)} == pytest.approx(expected)


def test_a_cycle_cannot_be_written():
    with pytest.raises(InputError, match="cycle"):
        format_lattice(from_table(ArcTable.of([(0, 0, "a", "a", 1.0)], {0: 0.0})))
