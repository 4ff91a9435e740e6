"""A record of the trees that several parsers gave for the same sentences."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import NamedTuple

from fstcomb.errors import InputError, warn
from fstcomb.formats.annotations.penn import Tree
from fstcomb.formats.models.typed import typed
from fstcomb.syntax.brackets import BracketAgreement
from fstcomb.syntax.trees import retokenised
from fstcomb.translation.rule_files import stored_json

FILE = "parsers.json"
_FIX = "A tree's words must spell its sentence. Only tokenisation and case may differ."


@dataclass
class ParserCounts:
    """What one parser gave."""

    name: str
    trees: int = 0
    repaired: int = 0
    """Sentences whose tree had other tokens, case aside."""
    skipped: int = 0
    """Sentences for which it had no tree with the same text."""

    def fitted(self, given: Sequence[Tree], words: list[str]) -> list[Tree]:
        """Return the trees that can be put over these words, and count them."""
        fitted = [tree if tree.words() == words else retokenised(tree, words) for tree in given]
        trees = [tree for tree in fitted if tree is not None and words]
        self.trees += len(trees)
        self.skipped += bool(words and not trees)
        self.repaired += bool(trees) and _folded(given[0].words()) != _folded(words)
        return trees


class Survey(NamedTuple):
    tallies: Sequence[ParserCounts]
    agreement: BracketAgreement

    @classmethod
    def blank(cls, names: Sequence[str]) -> "Survey":
        return cls([ParserCounts(name) for name in names], BracketAgreement.empty(len(names)))

    @classmethod
    def open(cls, folder: Path) -> "Survey":
        with stored_json(folder / FILE) as fields:
            tallies = typed(list[ParserCounts], fields["parsers"])
            agreement = typed(BracketAgreement, fields["brackets"])
            shapes = [list(map(len, table)) for table in agreement]
            if not tallies or shapes != [[len(tallies)] * len(tallies)] * 2:
                raise ValueError("its tables do not fit its parsers")
            return cls(tallies, agreement)

    def save(self, folder: Path) -> None:
        fields = {"parsers": list(map(asdict, self.tallies)), "brackets": self.agreement._asdict()}
        (folder / FILE).write_text(json.dumps(fields), "utf-8")

    def add(self, words: list[str], given: Sequence[Sequence[Tree]]) -> list[list[Tree]]:
        """Count each parser's trees of one sentence, and return those that fit its words."""
        found = [t.fitted(trees, words) for t, trees in zip(self.tallies, given, strict=True)]
        self.agreement.add([trees[0] if trees else None for trees in found])
        return found

    def check(self) -> None:
        for tally in self.tallies:
            if not tally.trees:
                raise InputError(f"{tally.name} has no tree for any sentence\n{_FIX}")
            if tally.skipped:
                warn(f"{tally.name}: sentences skipped, without a tree: {tally.skipped:,}\n{_FIX}")


def _folded(words: Sequence[str]) -> str:
    return " ".join(words).casefold()
