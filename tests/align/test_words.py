import pytest
from hypothesis import given
from hypothesis import strategies as st

from fstcomb.align.words import alignment_error_rate, grow_diag_final_and
from fstcomb.formats.annotations.pharaoh import WordLinks, read_alignments
from fstcomb.text.files import read_lines
from fstcomb.translation.bitext import Bitext

links = st.sets(st.tuples(st.integers(0, 4), st.integers(0, 4)))


def aligned(source, target):
    return [
        found for *_, found in Bitext.of(map(str.split, source), map(str.split, target)).pairs()
    ]


def test_evidence_outweighs_the_diagonal():
    source = ["maison bleue", "Maison", "bleue", "fleur bleue", "fleur", "", "maison"] * 3
    target = ["blue house", "house", "blue", "blue flower", "flower", "house", ""] * 3
    crossed, one = [(0, 1), (1, 0)], [(0, 0)]
    assert aligned(source, target) == [crossed, one, one, crossed, one, [], []] * 3


def test_the_diagonal_tells_repeated_words_apart():
    assert aligned(["a b a", "a", "b"], ["x y x", "x", "y"])[0] == [(0, 0), (1, 1), (2, 2)]


def test_growing_takes_neighbours_and_then_only_links_between_free_words():
    forward, backward = {(0, 0), (0, 1), (0, 5), (4, 4)}, {(0, 0), (1, 2), (7, 4)}
    assert grow_diag_final_and(forward, backward) == [(0, 0), (0, 1), (1, 2), (4, 4)]


@given(links, links)
def test_growing_stays_between_intersection_and_union(forward, backward):
    assert forward & backward <= set(grow_diag_final_and(forward, backward)) <= forward | backward


def test_error_rate():
    gold = [WordLinks(((0, 0), (1, 1)), ((1, 2),))]
    assert alignment_error_rate([[(0, 0), (1, 2), (2, 2)]], gold) == pytest.approx(1 - 3 / 5)


def test_real_text_is_aligned_well_and_alike_each_time(shared):
    folder = shared / "bitext-fr-en"
    gold = list(read_alignments(folder / "hand.align"))
    sides = [
        [*read_lines(folder / f"hand.{side}"), *list(read_lines(folder / f"train.{side}"))[:500]]
        for side in ("fr", "en")
    ]
    found = aligned(*sides)
    assert alignment_error_rate(found[: len(gold)], gold) < 0.3
    assert found == aligned(*sides)
