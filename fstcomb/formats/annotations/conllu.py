"""Dependency trees, and CoNLL-U."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from fstcomb.errors import InputError
from fstcomb.formats.annotations.penn import MAX_DEPTH

NO_HEAD = -1


class Dependency(NamedTuple):
    """A word and its link to its head."""

    word: str
    tag: str
    """The treebank's own tag, or empty."""
    category: str
    """The universal part of speech, or empty."""
    head: int
    """The head's position, from 0, or ``NO_HEAD`` for the root of a sentence."""
    relation: str
    written: str | None = None
    """In a multiword token such as "du", that token for its first word, and empty for the rest."""


def read_conllu(lines: Iterable[str], name: str) -> Iterator[tuple[int, list[Dependency]]]:
    """Yield each sentence with the line on which it starts.

    Empty nodes (``1.1``) are passed over. CoNLL-X reads too.
    """
    words: list[Dependency] = []
    written: dict[int, str] = {}
    start = 0
    for number, line in enumerate(chain(lines, [""]), 1):
        if not line.strip():
            if words:
                _check_heads(words, f"{name}, line {start}")
                yield start, words
            words, written, start = [], {}, 0
            continue
        start = start or number
        if line.startswith("#"):
            continue
        columns = line.split("\t")
        if len(columns) >= 8 and ("-" in columns[0] or "." in columns[0]):
            if span := re.fullmatch(r"(\d{1,4})-(\d{1,4})", columns[0]):
                first, last = map(int, span.groups())
                written |= dict.fromkeys(range(first, last + 1), "") | {first: columns[1]}
            continue
        numbered = len(columns) >= 8 and columns[0] == str(len(words) + 1)
        if not (numbered and columns[1].strip() and columns[6].isdecimal()):
            raise InputError(
                f"{name}, line {number}: this is not word {len(words) + 1} of a parsed sentence\n"
                "CoNLL-U has ten columns between tabs: the word's number first, and its head's "
                "seventh. A blank line ends a sentence."
            )
        category, tag, relation = ("" if columns[i] == "_" else columns[i] for i in (3, 4, 7))
        head, token = int(columns[6]) - 1, written.get(len(words) + 1)
        words.append(Dependency(columns[1], tag, category, head, relation, token))


def _check_heads(words: Sequence[Dependency], place: str) -> None:
    for word in words:
        head = word.head
        for _ in range(MAX_DEPTH // 2):
            if not 0 <= head < len(words):
                break
            head = words[head].head
        if head != NO_HEAD:
            raise InputError(
                f"{place}: the heads above {word.word!r} do not lead to a root\n"
                "Each head is 0 or the number of another word in the sentence, without cycles, "
                f"and at most {MAX_DEPTH // 2} deep."
            )
