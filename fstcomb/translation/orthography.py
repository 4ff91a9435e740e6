"""From lines as people write them to a translator's words, and back."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

import regex

from fstcomb.formats.translations.moses import escaped, unescaped
from fstcomb.text.symbols import unescape
from fstcomb.text.tokens import is_unspaced, split_piece, tokenize

_SAMPLE = 2000
_LONGEST_MATCH = 8
_ATTACHED_MARK = regex.compile(r"\w[,;:?!，。；：？！、](?!\d)|\w\w\.$")
_FREE_MARK = regex.compile(r"\s[.,，。]|\s[;:?!；：？！]$")
_JOINT = regex.compile(r"(?<=\w)(?:(?=['’]\w)|(-)(?=\w))")
_ASCII_MARKS = {"。": ".", "、": ",", "“": '"', "”": '"'}
_SENTENCE_ENDS = frozenset(".?!")


def looks_tokenized(lines: Iterable[str]) -> bool:
    """Tell whether punctuation stands apart, and words of unspaced scripts do too."""
    raw = tokenized = 0
    for line in (unescaped(line.strip()) for line in islice(lines, _SAMPLE)):
        unsegmented = len(line) > 1 and " " not in line and is_unspaced(line)
        raw += len(_ATTACHED_MARK.findall(line)) + unsegmented
        tokenized += len(_FREE_MARK.findall(line))
    return tokenized >= raw


class WritingContext(NamedTuple):
    """All that the words so far tell about how the next one is written."""

    starts_sentence: bool
    is_joined: bool
    is_whole_word: bool
    """After a short word, or one with stops in it, a full stop may not end a sentence."""


class Orthography(NamedTuple):
    """How one side of a bitext is written.

    Tokenised text keeps its words as they are. Other text is cut into lower-case words, and the
    other fields say how to put such words together again.
    """

    tokenized: bool = True
    spellings: Mapping[str, str] = {}
    no_space_before: Sequence[str] = ()
    no_space_after: Sequence[str] = ()
    capitalized: bool = False

    @classmethod
    def learn(cls, lines: Sequence[str], tokenized: bool | None = None) -> "Orthography":
        if looks_tokenized(lines) if tokenized is None else tokenized:
            return cls()
        forms: defaultdict[str, Counter[str]] = defaultdict(Counter)
        before: Counter[str] = Counter()
        after: Counter[str] = Counter()
        capitals = 0
        for line in lines:
            tokens = _cut(line)
            capitals += line[:1].isupper() - line[:1].islower()
            for token in tokens[:1]:
                forms[token.word][token.form] += 0  # A first word's capital is weak evidence.
            for left, right in pairwise(tokens):
                forms[right.word][right.form] += left.word not in _SENTENCE_ENDS
                vote = -1 if right.space else 1
                if not right.word[0].isalnum():
                    # Between two marks, either may be the one that clings.
                    before[right.word] += vote * (100 if left.word[-1].isalnum() else 1)
                elif not left.word[-1].isalnum():
                    after[left.word] += vote
        usual = {word: max(seen, key=lambda f: (seen[f], f)) for word, seen in forms.items()}
        return cls(
            False,
            {word: form for word, form in usual.items() if form != word},
            sorted(+before),
            sorted(+after),
            capitals > 0,
        )

    def split(self, line: str) -> list[str]:
        """Return the words of a line of the training text."""
        return line.split() if self.tokenized else [token.word for token in _cut(line)]

    def read(self, line: str, known: Container[str]) -> list[tuple[str, str]]:
        """Return each word of any line: in its known spelling if it has one, and as written."""
        if not self.tokenized:
            return [(word if word in known else form, form) for _, form, word in _cut(line)]
        forms = line.split()
        if not looks_tokenized([line]):
            forms = [form for field in forms for form in _longest_matches(field, known)]
        return [(_known_spelling(form, known) or form, form) for form in forms]

    def write(self, words: Sequence[str]) -> str:
        if self.tokenized:
            return " ".join(words)
        pieces: list[str] = []
        context = self.opening
        for word in words:
            space, form, context = self.spell(word, context)
            pieces += space, form
        return "".join(pieces)

    @property
    def opening(self) -> WritingContext:
        return WritingContext(self.capitalized, is_joined=True, is_whole_word=False)

    def spell(self, word: str, context: WritingContext) -> tuple[str, str, WritingContext]:
        """Return a word's space and form in text that is not tokenised, and the next context."""
        form, starts = self.spellings.get(word, word), context.starts_sentence
        if starts and form[0].isalnum():
            form, starts = form.capitalize() if form.islower() else form, False
        is_sure = word != "." or context.is_whole_word
        starts |= self.capitalized and word in _SENTENCE_ENDS and is_sure
        unspaced = is_unspaced(word)
        space = "" if context.is_joined or unspaced or word in self.no_space_before else " "
        joins = unspaced or word in self.no_space_after
        return space, form, WritingContext(starts, joins, len(word) > 3 and "." not in word)


class _Token(NamedTuple):
    space: str
    form: str
    word: str


def _cut(line: str) -> list[_Token]:
    pieces, keys, _ = tokenize(line)
    return [_Token(*split_piece(p), unescape(key)) for p, key in zip(pieces, keys, strict=True)]


def _known_spelling(word: str, known: Container[str]) -> str | None:
    if word in known:
        return word
    plain = _ASCII_MARKS.get(word) or unicodedata.normalize("NFKC", word).replace("’", "'")
    # Moses's escapes are gone from an imported table, and stay in what is learnt from a bitext.
    forms = (spell(form) for spell in (unescaped, escaped) for form in (plain, plain.lower()))
    return next((form for form in (plain, plain.lower(), *forms) if form in known), None)


def _longest_matches(field: str, known: Container[str]) -> Iterator[str]:
    """Cut a field as the training text would have it: into the longest words known."""
    forms = [token.form for token in _cut(field)]
    while forms:
        sizes = range(min(len(forms), _LONGEST_MATCH), 0, -1)
        if size := next((n for n in sizes if _known_spelling("".join(forms[:n]), known)), 0):
            yield "".join(forms[:size])
        else:
            parts = list(filter(None, _JOINT.split(forms[0])))
            yield from parts if all(_known_spelling(part, known) for part in parts) else forms[:1]
        del forms[: size or 1]
