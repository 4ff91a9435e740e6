"""Trees that any other parser has written, found by their text."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from fstcomb.errors import InputError
from fstcomb.formats.conllu import Dependency
from fstcomb.formats.penn import ROOT, Tree
from fstcomb.syntax.parses import Parse, read_parses
from fstcomb.syntax.trees import letters, retokenised


class Adapter:
    fingerprint = None

    def __init__(self, path: str) -> None:
        if not Path(path).exists():
            raise InputError(
                f"there are no trees at {path}\n"
                "Name a file of Penn brackets or CoNLL-U, or a folder of such files."
            )
        self._path = Path(path)

    def parse(self, lines: Sequence[str], tokenised: bool) -> list[Tree | list[Dependency]]:
        return [self._line(line, tokenised) for line in lines]

    def _line(self, line: str, tokenised: bool) -> Tree | list[Dependency]:
        sentences, text = [], letters(line)
        while text:
            end = next((n for n in range(len(text), 0, -1) if text[:n] in self._parses), 0)
            if not end:
                raise InputError(
                    f"{self._path} has no tree for: {line[:200]}\n"
                    "Parse every line. Only tokenisation and case may differ."
                )
            sentences.append(self._parses[text[:end]])
            text = text[end:]
        tree = Tree(ROOT, tuple(child for parse in sentences for child in parse.tree.children))
        if tokenised and tree.words() != line.split():
            return retokenised(tree, line.split()) or tree
        return sentences[0].analysis if len(sentences) == 1 else tree

    @cached_property
    def _parses(self) -> dict[str, Parse]:
        paths = sorted(self._path.glob("[!.]*")) if self._path.is_dir() else [self._path]
        parses = (parse for path in paths if not path.is_dir() for _, parse in read_parses(path))
        return {"".join(map(letters, parse.tree.words())): parse for parse in parses}
