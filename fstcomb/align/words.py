"""Word alignment of bitext: IBM Models 1 and 2 in both directions, made symmetric."""

from collections.abc import Iterable, Iterator

from fstcomb.formats.annotations.pharaoh import Link, WordLinks
from fstcomb.kernels import word_alignment
from fstcomb.text.sentences import Sentences

_NEIGHBOURS = ((-1, 0), (0, -1), (1, 0), (0, 1), (-1, -1), (-1, 1), (1, -1), (1, 1))


def align_words(
    source: Sentences, target: Sentences, model1_rounds: int = 5, model2_rounds: int = 5
) -> Iterator[list[Link]]:
    """Yield each pair's links. Time grows with the product of a pair's two lengths."""
    words = 1 + int(max(source.labels.max(initial=0), target.labels.max(initial=0)))
    forward, backward = word_alignment.align(*source, *target, words, model1_rounds, model2_rounds)
    for number in range(len(source.offsets) - 1):
        yield grow_diag_final_and(
            {(i, j) for j, i in enumerate(forward[target.span(number)].tolist()) if i >= 0},
            {(i, j) for i, j in enumerate(backward[source.span(number)].tolist()) if j >= 0},
        )


def grow_diag_final_and(forward: set[Link], backward: set[Link]) -> list[Link]:
    """Grow the intersection towards the union (Koehn, Och and Marcu 2003)."""
    links = forward & backward
    rows, columns = {i for i, _ in links}, {j for _, j in links}

    def add(i: int, j: int) -> None:
        links.add((i, j))
        rows.add(i)
        columns.add(j)

    candidates, growing = forward ^ backward, sorted(links)
    for row, column in growing:
        for down, across in _NEIGHBOURS:
            i, j = link = row + down, column + across
            if link in candidates and not (i in rows and j in columns):
                add(i, j)
                growing.append(link)
    for i, j in (*sorted(forward), *sorted(backward)):
        if i not in rows and j not in columns:
            add(i, j)
    return sorted(links)


def alignment_error_rate(found: Iterable[Iterable[Link]], gold: Iterable[WordLinks]) -> float:
    """Return 1 − (|A ∩ S| + |A ∩ P|) / (|A| + |S|), where P holds S (Och and Ney 2003)."""
    right = total = 0
    for links, (sure, possible) in zip(map(set, found), gold, strict=True):
        right += 2 * len(links.intersection(sure)) + len(links.intersection(possible))
        total += len(links) + len(sure)
    return 1 - right / total if total else 0.0
