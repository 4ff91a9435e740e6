"""Keep the candidates that have the fewest faults of grammar (Ma and McKeown, §7)."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Protocol, TypeVar

from fstcomb.build.search import Search
from fstcomb.combining.provenance import Output
from fstcomb.formats.annotations.penn import Tree
from fstcomb.syntax.checker import english_checker


class _Worded(Protocol):
    @property
    def labels(self) -> list[int]: ...


Candidate = TypeVar("Candidate", bound=_Worded)


def soundest(search: Search, candidates: Iterable[Candidate]) -> Iterator[Candidate]:
    """Yield the sound candidates in order, or if there are none, the least faulty.

    It checks no more of them than it is asked for, and the first is usually sound.
    """
    checked = []
    for candidate in candidates:
        tree = search.tree_of(candidate.labels) or _parsed(search, candidate.labels)
        checked.append((len(english_checker().faults(tree)), candidate))
        if not checked[-1][0]:
            yield candidate
    if fewest := min((count for count, _ in checked), default=0):
        yield from (candidate for count, candidate in checked if count == fewest)


def _parsed(search: Search, labels: Sequence[int]) -> Tree:
    parser = search.model.options.parsing
    assert parser
    (parse,) = parser.parse_batch(["".join(Output(search, list(labels)).pieces)])
    return parse.tree
