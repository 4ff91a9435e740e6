"""One line's syntax, as constituents and as dependencies."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain
from pathlib import Path

from fstcomb.formats.conllu import Dependency, read_conllu
from fstcomb.formats.penn import Tree, read_trees
from fstcomb.syntax.conversion import to_constituents
from fstcomb.syntax.heads import to_dependencies
from fstcomb.text.files import read_lines


class Parse:
    """What a parser gave for a line, from which the other kind of tree is derived on demand."""

    def __init__(self, analysis: Tree | list[Dependency]) -> None:
        self.analysis = analysis

    @cached_property
    def tree(self) -> Tree:
        """A ``ROOT`` with a child for each sentence, and none if the line is blank."""
        given = self.analysis
        return given if isinstance(given, Tree) else to_constituents(given)

    @cached_property
    def dependencies(self) -> Sequence[Dependency]:
        """One for each leaf of the tree."""
        given = self.analysis
        return to_dependencies(given) if isinstance(given, Tree) else given


def read_parses(path: str | Path) -> Iterator[tuple[int, Parse]]:
    """Yield each tree of a file of Penn brackets or CoNLL-U, with the line where it starts."""
    lines = iter(read_lines(path))
    opening = []
    for line in lines:
        opening.append(line)
        if line.strip():
            break
    read = read_trees if "".join(opening).lstrip().startswith("(") else read_conllu
    for number, analysis in read(chain(opening, lines), str(path)):
        yield number, Parse(analysis)
