"""The mixed stream of frequent words and parts of speech (Huang and Papineni 2007, §3.4)."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from fstcomb.errors import warn
from fstcomb.formats.models.arpa import UNKNOWN
from fstcomb.lm.model import LanguageModel
from fstcomb.parallel import Workers
from fstcomb.syntax.parsers import Parser
from fstcomb.syntax.parses import Parse
from fstcomb.text.symbols import escape
from fstcomb.text.tokens import Tokens, tokenize

_RARE_WORD = "Zorblat"


def mixed_streams(
    sentences: Sequence[Tokens], kept: int, parser: Parser, jobs: Workers = 1
) -> Iterator[list[str]]:
    """Yield each sentence's keys, with tags for all but the ``kept`` most frequent."""
    counts = Counter(chain.from_iterable(sentence.keys for sentence in sentences))
    frequent = {key for key, _ in counts.most_common(kept)}
    parses = parser.parse(map(_line, sentences), tokenised=True, jobs=jobs)
    for sentence, parse in zip(sentences, parses, strict=True):
        yield _mixed(sentence, parse, map(frequent.__contains__, sentence.keys))


class MixedModel(NamedTuple):
    """The words that it keeps are those that its language model has."""

    lm: LanguageModel
    parser: Parser

    def streams(self, sentences: Sequence[Tokens]) -> list[list[str]]:
        parses = self.parser.parse_batch(list(map(_line, sentences)), tokenised=True)
        [unknown] = self.lm.word_ids([UNKNOWN])
        return [
            _mixed(sentence, parse, self.lm.word_ids(sentence.keys) != unknown)
            for sentence, parse in zip(sentences, parses, strict=True)
        ]

    def check(self, path: str) -> None:
        [[tag]] = self.streams([tokenize(_RARE_WORD)])
        if tag not in self.lm:
            warn(
                f"{path} lacks {self.parser.name}'s tag {tag}\n"
                "Make it with `train lm --mixed`, and give both commands the same --parser."
            )


def _line(sentence: Tokens) -> str:
    return " ".join("".join(piece.split()) or "_" for piece in sentence.pieces)


def _mixed(sentence: Tokens, parse: Parse, kept: Iterable[bool]) -> list[str]:
    """Keys are in lower case, so no word is taken for a tag."""
    tags = (escape((word.tag or word.category or "X").upper()) for word in parse.dependencies)
    triples = zip(sentence.keys, tags, kept, strict=True)
    return [key if is_kept else tag for key, tag, is_kept in triples]
