"""sacreBLEU's tokenisers, made quick on many candidates that share their words."""

from collections.abc import Callable, Iterable
from functools import cache
from itertools import islice
from typing import TypeVar

import regex

from fstcomb.text.tokens import is_unspaced

TOKENIZERS = ("13a", "intl", "zh", "char", "none")
Tokenizer = Callable[[str], str]
Key = TypeVar("Key")


def tokenizer_for(references: Iterable[str]) -> str:
    """Return ``zh`` for Chinese, ``char`` for other scripts without spaces, and else ``13a``."""
    text = " ".join(islice(filter(None, references), 1000))
    letters = regex.findall(r"\p{L}", text[:: 1 + len(text) // 10_000])
    unspaced = "".join(filter(is_unspaced, letters))
    # A character says as much as several letters, and Chinese text often quotes Latin names.
    if 4 * len(unspaced) <= len(letters):
        return "13a"
    return "zh" if len(regex.findall(r"\p{Han}", unspaced)) > 0.9 * len(unspaced) else "char"


@cache
def bleu_tokenizer(name: str) -> Tokenizer:
    """Return a function that puts spaces, and no other white space, between a line's tokens."""
    from sacrebleu.metrics import BLEU  # Slow to import.

    whole: Tokenizer = BLEU(tokenize=name).tokenizer
    if name == "13a":
        return _by_chunk(whole)
    if name == "zh":
        return _by_character(whole)
    return lambda line: " ".join(whole(line.rstrip()).split())


@cache
def ter_tokenizer(unspaced: bool) -> Tokenizer:
    from sacrebleu.metrics import TER

    whole: Tokenizer = TER(normalized=unspaced, asian_support=unspaced).tokenizer
    return lambda line: whole(line.rstrip())


class _Memo(dict[Key, str]):
    """A bounded cache that ``map`` and ``str.translate`` read at the speed of a dictionary."""

    def __init__(self, function: Callable[[Key], str]) -> None:
        self._function = function

    def __missing__(self, key: Key) -> str:
        if len(self) > 200_000:
            self.clear()
        value = self[key] = self._function(key)
        return value


def _by_chunk(whole: Tokenizer) -> Tokenizer:
    """No rule of 13a looks past white space, but for the one that rejoins hyphenated lines."""
    chunks = _Memo[str](lambda chunk: chunk if chunk.isalnum() else whole(chunk))

    def tokenize(line: str) -> str:
        if "\n" in line:
            return whole(line.rstrip())
        return " ".join(map(chunks.__getitem__, line.split()))

    return tokenize


def _by_character(whole: Tokenizer) -> Tokenizer:
    """zh sets Chinese characters apart, then cuts the chunks between them."""
    spaced = _Memo[int](lambda code: f" {chr(code)} " if is_set_apart(chr(code)) else chr(code))
    chunks = _Memo[str](lambda chunk: whole(f"x {chunk} x")[1:-1].strip())

    def is_set_apart(character: str) -> bool:
        return not character.isascii() and " " in whole(f"x{character}x")

    def tokenize(line: str) -> str:
        line = line.strip()
        if line.startswith((".", ",")) or line.endswith((".", ",")):
            return whole(line)  # At an edge, these marks stay on a digit.
        return " ".join(map(chunks.__getitem__, line.translate(spaced).split()))

    return tokenize
