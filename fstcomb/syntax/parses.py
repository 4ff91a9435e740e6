"""One line's syntax, as constituents and as dependencies."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path

from fstcomb.formats.annotations.conllu import Dependency, read_conllu
from fstcomb.formats.annotations.penn import Tree, read_trees
from fstcomb.syntax.conversion import to_constituents
from fstcomb.syntax.heads import to_dependencies
from fstcomb.text.files import TextFile

_BRACKETS = re.compile(r"\s*(?:\([^\s()]*+\s*+)++[^\s()]++\)\s*[()]")
_CONLLU = re.compile(r"(?:#.*\n)*[01](?:[-.]\d+)?(?:\t[^\t\n]*){7}")

Analysis = Tree | list[Dependency]


class Parse:
    """What a parser gave for a line, from which the other kind of tree is derived on demand."""

    def __init__(self, analysis: Analysis) -> None:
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


def read_parses(source: str | Path | TextFile) -> Iterator[tuple[int, Parse]]:
    """Yield each tree of a file of Penn brackets or CoNLL-U, with the line where it starts."""
    file = source if isinstance(source, TextFile) else TextFile(source)
    read = read_trees if "".join(file.head(1)).lstrip().startswith("(") else read_conllu
    for number, analysis in read(file, file.name):
        yield number, Parse(analysis)


def holds_trees(file: TextFile) -> bool:
    """Tell a file of trees from plain text, which may also start with a bracket."""
    opening = "\n".join(file.head(100))
    return bool(_BRACKETS.match(opening) or _CONLLU.match(opening))
