"""The mixed stream of frequent words and parts of speech (Huang and Papineni 2007, §3.4)."""

from collections.abc import Sequence
from typing import NamedTuple

from fstcomb.errors import warn
from fstcomb.formats.models.arpa import UNKNOWN
from fstcomb.lm.model import LanguageModel
from fstcomb.lm.sentences import mixed_keys, tagger_input
from fstcomb.syntax.parsers import Parser
from fstcomb.text.tokens import Tokens, tokenize

_RARE_WORD = "Zorblat"


class MixedModel(NamedTuple):
    """The words that it keeps are those that its language model has."""

    lm: LanguageModel
    parser: Parser

    def streams(self, sentences: Sequence[Tokens]) -> list[list[str]]:
        parses = self.parser.parse_batch(list(map(tagger_input, sentences)), tokenised=True)
        [unknown] = self.lm.word_ids([UNKNOWN])
        return [
            mixed_keys(sentence, parse, self.lm.word_ids(sentence.keys) != unknown)
            for sentence, parse in zip(sentences, parses, strict=True)
        ]

    def check(self, path: str) -> None:
        [[tag]] = self.streams([tokenize(_RARE_WORD)])
        if tag not in self.lm:
            warn(
                f"{path} lacks {self.parser.name}'s tag {tag}\n"
                "Make it with `train lm --mixed`, and give both commands the same --parser."
            )
