"""The sentences that a language model learns from: words, or words mixed with tags."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import TYPE_CHECKING

from fstcomb.formats.models.arpa import BEGIN, END
from fstcomb.parallel import Workers
from fstcomb.text.files import Text, text_file
from fstcomb.text.symbols import escape
from fstcomb.text.tokens import Tokens, tokenize

if TYPE_CHECKING:
    from fstcomb.syntax.parses import Parse

KEPT_WORDS = 1000


def training_tokens(
    texts: Iterable[Text], tokenized: bool, encoding: str | None
) -> Iterator[Tokens]:
    files, cut = [text_file(text, encoding) for text in texts], _given if tokenized else tokenize
    return (cut(line) for file in files for _, line in file.numbered())


def mixed_streams(
    sentences: Sequence[Tokens], kept: int, name: str | None, jobs: Workers = 1
) -> Iterator[list[str]]:
    """Yield each sentence's keys, with tags for all but the ``kept`` most frequent."""
    from fstcomb.syntax.parsers import chosen_parser  # Parsers are slow to import.

    counts = Counter(chain.from_iterable(sentence.keys for sentence in sentences))
    frequent = {key for key, _ in counts.most_common(kept)}
    parses = chosen_parser(name).parse(map(tagger_input, sentences), tokenised=True, jobs=jobs)
    for sentence, parse in zip(sentences, parses, strict=True):
        yield mixed_keys(sentence, parse, map(frequent.__contains__, sentence.keys))


def tagger_input(sentence: Tokens) -> str:
    return " ".join("".join(piece.split()) or "_" for piece in sentence.pieces)


def mixed_keys(sentence: Tokens, parse: "Parse", kept: Iterable[bool]) -> list[str]:
    """Keys are in lower case, so no word is taken for a tag."""
    tags = (escape((word.tag or word.category or "X").upper()) for word in parse.dependencies)
    triples = zip(sentence.keys, tags, kept, strict=True)
    return [key if is_kept else tag for key, tag, is_kept in triples]


def _given(line: str) -> Tokens:
    """Cut at ASCII white space, as other toolkits do, and drop the line's own boundary marks."""
    words = [word.decode() for word in line.encode().split()]
    words = words[words[0] == BEGIN : len(words) - (words[-1] == END)]
    return Tokens([f" {word}" for word in words], words, "")
