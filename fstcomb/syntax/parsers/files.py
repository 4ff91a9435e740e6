"""Trees that any other parser has written, found by their text."""

import pickle
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from fstcomb.errors import InputError
from fstcomb.formats.annotations.penn import ROOT, Tree
from fstcomb.syntax.parses import Analysis, Parse, read_parses
from fstcomb.syntax.trees import letters, retokenised, with_words


class Adapter:
    fingerprint = None

    def __init__(self, path: str) -> None:
        if not Path(path).exists():
            raise InputError(
                f"there are no trees at {path}\n"
                "Name a file of Penn brackets or CoNLL-U, or a folder of such files."
            )
        self._path = Path(path)

    def parse(self, lines: Sequence[str], tokenised: bool) -> list[Analysis]:
        return [self._line(line, tokenised) for line in lines]

    def best_trees(self, lines: Sequence[str], count: int) -> list[list[Tree]]:
        """The trees of one text count as its best, in the file's order."""
        return [
            list(dict.fromkeys(_joined(_ranked(sentences, rank)) for rank in range(ranks)))
            for sentences in map(self._sentences, lines)
            for ranks in [min(count, max(map(len, sentences), default=0))]
        ]

    def _line(self, line: str, tokenised: bool) -> Analysis:
        if not (sentences := _ranked(self._sentences(line), 0)):
            raise InputError(
                f"{self._path} has no tree for: {line[:200]}\n"
                "Parse every line. Only tokenisation and case may differ."
            )
        tree = _joined(sentences)
        if tokenised and tree.words() != line.split():
            return retokenised(tree, line.split()) or tree
        return sentences[0].analysis if len(sentences) == 1 else tree

    def _sentences(self, line: str) -> list[list[bytes]]:
        """Return the analyses of each sentence in the line, or nothing if one has none."""
        sentences, text = [], letters(line)
        while text:
            end = next((n for n in range(len(text), 0, -1) if text[:n] in self._analyses), 0)
            if not end:
                return []
            sentences.append(self._analyses[text[:end]])
            text = text[end:]
        return sentences

    @cached_property
    def _analyses(self) -> dict[str, list[bytes]]:
        """By their letters. Pickled, they take a tenth of the memory."""
        paths = sorted(self._path.glob("[!.]*")) if self._path.is_dir() else [self._path]
        found: dict[str, list[bytes]] = {}
        for parse in (p for path in paths if not path.is_dir() for _, p in read_parses(path)):
            given = parse.analysis
            words = given.words() if isinstance(given, Tree) else [row.word for row in given]
            found.setdefault(letters(" ".join(words)), []).append(pickle.dumps(given))
            if not isinstance(given, Tree):
                tokens = [row.word if row.written is None else row.written for row in given]
                if (surface := letters(" ".join(tokens))) != letters(" ".join(words)):
                    tree = with_words(parse.tree, [[token] * bool(token) for token in tokens])
                    found.setdefault(surface, []).append(pickle.dumps(tree))
        return found


def _ranked(sentences: Sequence[Sequence[bytes]], rank: int) -> list[Parse]:
    return [Parse(pickle.loads(best[min(rank, len(best) - 1)])) for best in sentences]


def _joined(sentences: Sequence[Parse]) -> Tree:
    return Tree(ROOT, tuple(child for parse in sentences for child in parse.tree.children))
