import subprocess
from itertools import combinations

import pynini
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from fstcomb.wfst.archive import write_archive
from fstcomb.wfst.arcs import ArcTable, chain
from fstcomb.wfst.drawing import as_dot, as_svg
from fstcomb.wfst.excerpt import excerpt
from fstcomb.wfst.lattice import Lattice, from_table, to_table
from fstcomb.wfst.layout import layout

AWKWARD = ["<b>", "&amp;", '"', "\\N", "]]>", "火车", "a\x01"]
SHOWN = [*AWKWARD[:-1], "a\\u{1}"]
_states = st.integers(0, 6)
_arcs = st.tuples(_states, _states, st.sampled_from("abc"), st.just("x"), st.integers(0, 4))
automata = st.builds(
    lambda arcs, finals: to_table(from_table(ArcTable.of(arcs, finals))),
    st.lists(_arcs, min_size=6, max_size=25),
    st.dictionaries(_states, st.integers(0, 2), max_size=2),
)


def texts(svg, condition="true()"):
    return etree.fromstring(svg.encode()).xpath(f"//*[local-name()='text'][{condition}]/text()")


def bold(svg):
    return texts(svg, "@font-weight='bold'")[::-1]


@given(automata, st.integers(1, 30))
def test_any_automaton_is_drawn_with_the_path_that_best_gives(table, most):
    part, lattice = excerpt(table, most), from_table(table)
    assert len(part.arcs) <= most
    assert set(part.arcs) <= set(table.labelled())
    if len(table.arcs) <= most:
        assert sorted(part.arcs) == sorted(table.labelled())
    best = () if lattice.is_empty else lattice.best().symbols
    assert tuple(label[0] for label in bold(as_svg(table, most))) == best[:most]


@given(st.sets(st.tuples(_states, _states), max_size=20))
def test_no_two_boxes_overlap(edges):
    sizes = {edge: (30 + 9 * edge[0], 16 * (1 + edge[1])) for edge in sorted(edges)}
    boxes, routes = layout(dict.fromkeys(range(7), (28, 28)), sizes, [])
    for a, b in combinations([*boxes.values(), *(route[1] for route in routes.values())], 2):
        assert 2 * abs(a.x - b.x) > a.width + b.width or 2 * abs(a.y - b.y) > a.height + b.height


def test_a_large_lattice_keeps_the_closest_rivals_whole():
    arcs = [(0, n, f"in{n}", "x", abs(n - 700.2)) for n in range(1, 2000)]
    arcs += [(n, 2000, "out", "x", 0) for n in range(1, 2000)]
    part = excerpt(to_table(from_table(ArcTable.of(arcs, {2000: 0}))), 6)
    assert [arc.input for arc in part.arcs] == ["in700", "out", "in701", "out", "in699", "out"]
    assert part.unfinished == {0}
    assert "6 of 3,998 arcs" in part.caption


def test_a_long_negative_cycle_is_drawn_without_a_best_path():
    ring = [(n, (n + 1) % 50_000, "a", "a", -1) for n in range(50_000)]
    svg = as_svg(ArcTable.of(ring, {0: 0}), 20)
    assert "no best path" in svg
    assert texts(svg).count("a") == 20
    assert not bold(svg)


def test_symbols_stay_text_in_svg_and_through_graphviz(needs):
    assert bold(as_svg(chain(AWKWARD), 99, "<title>")) == SHOWN
    needs("dot", "graphviz")
    dot = as_dot(chain(AWKWARD), 99, '"\\')
    drawn = subprocess.run(["dot", "-Tsvg"], input=dot.encode(), capture_output=True, check=True)
    assert set(SHOWN) <= set(texts(drawn.stdout.decode()))


def test_draw_chooses_the_segment_and_the_format(run, demo, tmp_path):
    archive = tmp_path / "network.far"
    run("build", "network", *demo, "-o", archive)
    best = run("best", archive, "--side", "output").stdout.splitlines()
    for arguments, line in (((), best[0]), (("--segment", 6), best[5])):
        words = bold(run("draw", *arguments, stdin=archive.read_bytes()).stdout)
        assert [word.split(":")[-1] for word in words if word != "ε"] == line.split()
    run("draw", archive, "-o", tmp_path / "x.dot")
    assert (tmp_path / "x.dot").read_text("utf-8") == run("draw", archive, "--to", "dot").stdout
    assert "no segment 9" in run("draw", archive, "--segment", 9, status=1).stderr
    assert "dot -Tpng" in run("draw", archive, "-o", tmp_path / "x.png", status=2).stderr
    assert "neither" in run("draw", demo[0], status=1).stderr
    write_archive(archive, [])
    assert "no segments" in run("draw", archive, status=1).stderr


@pytest.mark.parametrize(
    ("fst", "path"), [(pynini.accep("hi", arc_type="log"), ["h", "i"]), (pynini.Fst(), [])]
)
def test_draw_takes_a_foreign_fst(run, tmp_path, fst, path):
    fst.write(str(tmp_path / "x.fst"))
    assert bold(run("draw", tmp_path / "x.fst").stdout) == path
    assert bold(Lattice(fst)._repr_html_()) == path
