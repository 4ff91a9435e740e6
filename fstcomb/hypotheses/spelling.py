"""Case, Unicode form, quote style and spacing, voted from what the systems wrote."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, lru_cache, partial
from itertools import pairwise
from operator import eq

import regex

from fstcomb.hypotheses.pool import Pool
from fstcomb.kernels import numbering
from fstcomb.text.lazy import cached_property
from fstcomb.text.marks import OPENER_OF, PAIRS, SENTENCE_ENDS
from fstcomb.text.spans import is_message_head, is_selector
from fstcomb.text.tokens import (
    CLOSE_QUOTE,
    OPEN_QUOTE,
    Tokens,
    is_placeholder,
    is_unspaced,
    spells_words,
    split_piece,
    visible,
)

START = ""
"""The key before the first word."""
Witness = tuple[int, int]
"""A hypothesis of the pool, and the position of one of its tokens."""

JOINERS = frozenset("-‐'.,:/")
"""The keys that can make one word of two, when there is no space on either side."""

_FIXED_SPACE = regex.compile(r"[\u00a0\u2000-\u200a\u202f\u205f]")
_WORD_EDGE = regex.compile(r"^\w|\w$")
_PAIR_OF = OPENER_OF | {mark: mark for mark in PAIRS}
_APOSTROPHES = "'’‘"
_SAME_CONTEXT = 2  # Extra votes for a witness that has the same word before it.


def style_marks(key: str, word: str) -> list[str]:
    """Name the typographic choices in a token, by which a model remembers the references' style."""
    if key in (OPEN_QUOTE, CLOSE_QUOTE):
        return [f"{'open' if key == OPEN_QUOTE else 'close'} {word}"]
    return [mark for mark in _APOSTROPHES if mark in word] if "'" in key else []


class Speller:
    """Spells a key, given the key before it and the tokens that are aligned with it."""

    def __init__(self, pool: Pool, weights: Sequence[float], style: Mapping[str, float]) -> None:
        self._tokens = [hypothesis.tokens for hypothesis in pool.hypotheses]
        self._shares = [hypothesis.share for hypothesis in pool.hypotheses]
        self._weights, self._style = weights, style
        self._uses = numbering.uses(self._tokens, START)
        self._pair_styles: dict[str, tuple[dict[str, str], set[int]]] = {}

    def forms(self, key: str) -> list[str]:
        """Return each way in which the key was written, with the white space before it."""
        return list(dict.fromkeys([piece for piece, _ in self._uses[key]]))

    def _after(self, previous: str, key: str) -> list[str]:
        """Return each way in which the key was written after another."""
        return [piece for piece, before in self._uses.get(key, ()) if before == previous]

    def spell(
        self, previous: str, key: str, aligned: Callable[[], Sequence[Witness]] = list
    ) -> str:
        """Return the piece to write: the white space, and the word."""
        piece = self._undisputed(previous, key) or self._voted(previous, key, aligned)
        return piece if piece.isprintable() else self.without_quirks(previous, key, piece)

    def spell_all(
        self, keys: Sequence[str], aligned: Callable[[int], Sequence[Witness]]
    ) -> list[str]:
        """Spell a sentence, given the witnesses of the word at each place."""
        pieces, previous = [], START
        for at, key in enumerate(keys):
            (piece, before), *others = self._uses[key]
            if others or before != previous or key in _PAIR_OF or not piece.isprintable():
                piece = self.spell(previous, key, partial(aligned, at))
            pieces.append(piece)
            previous = key
        return pieces

    def may_touch(self, previous: str, key: str) -> bool:
        """Tell whether two keys can be spelled with no space between them, in any alignment."""
        if pieces := self._after(previous, key):
            return any(not split_piece(piece)[0] for piece in pieces) and not all(
                form[0].isspace() for form in self.forms(key)
            )
        return not self._space(previous, key, ())

    def without_quirks(self, previous: str, key: str, piece: str) -> str:
        """Keep no-break spaces and invisible characters only if most systems write them.

        A system that alone wrote a word would else decide these too, unopposed.
        """
        if piece.isprintable():
            return piece
        space, word = split_piece(piece)
        if _FIXED_SPACE.search(space):
            near = self._everywhere[key] + self._followers(previous)
            if "mark" in (_kind(previous), _kind(key)):  # As in French, whatever the mark.
                near = [w for k in self._uses if _kind(k) == "mark" for w in self._beside(k)]
            if not self._are_most(w[0] for w in near if _FIXED_SPACE.search(self._written(w)[0])):
                space = " " * (previous != START)
        if visible(piece) != piece and not self._most_write_invisibles:
            word = visible(word) or word
            space = space if visible(space) == space else " " * (previous != START)
        return space + word

    @cached_property
    def _most_write_invisibles(self) -> bool:
        texts = ("".join(tokens.pieces) for tokens in self._tokens)
        return self._are_most(number for number, text in enumerate(texts) if visible(text) != text)

    def _are_most(self, hypotheses: Iterable[int]) -> bool:
        return 2 * sum(self._shares[m] for m in set(hypotheses)) > sum(self._shares) + 1e-9

    def _beside(self, key: str) -> list[Witness]:
        return self._everywhere[key] + self._followers(key)

    def _undisputed(self, previous: str, key: str) -> str | None:
        """Return the piece that any witnesses would vote for, if there is one."""
        uses, is_pair = self._uses[key], key in _PAIR_OF
        if len(pieces := [piece for piece, before in uses if before == previous]) != 1:
            return None
        [piece] = pieces
        rivals = [use for use in uses if use[0] != piece]
        if not rivals and not is_pair:
            return piece
        initial, (space, word) = _starts_sentence(previous), split_piece(piece)
        for form, before in rivals:
            if (is_pair or _starts_sentence(before) == initial) and split_piece(form)[1] != word:
                return None
        return (self._space(START, key, ()) if previous == START else space) + word

    def _voted(self, previous: str, key: str, aligned: Callable[[], Sequence[Witness]]) -> str:
        witnesses = aligned() or self._everywhere[key]
        word = self._word(previous, key, witnesses)
        if opener := _PAIR_OF.get(key) or (previous if previous in PAIRS else None):
            # Both marks of a pair, and the spaces inside them, follow one group of systems.
            marks, group = self._pair_style(opener)
            if agreeing := [witness for witness in witnesses if witness[0] in group]:
                witnesses = agreeing
            if key in marks:
                word = self._word(previous, key, witnesses) if agreeing else marks[key]
        return self._space(previous, key, witnesses) + word

    @cached_property
    def _everywhere(self) -> dict[str, list[Witness]]:
        places = defaultdict(list)
        for hypothesis, tokens in enumerate(self._tokens):
            for position, key in enumerate(tokens.keys):
                places[key].append((hypothesis, position))
        return places

    def _previous(self, witness: Witness) -> str:
        hypothesis, position = witness
        return self._tokens[hypothesis].keys[position - 1] if position else START

    def _written(self, witness: Witness) -> tuple[str, str]:
        return split_piece(self._tokens[witness[0]].pieces[witness[1]])

    def _word(self, previous: str, key: str, witnesses: Sequence[Witness]) -> str:
        initial = _starts_sentence(previous)
        if not initial and len(words := {split_piece(form)[1] for form in self.forms(key)}) == 1:
            return words.pop()

        def in_like_place(among: Sequence[Witness]) -> list[Witness]:
            return [w for w in among if _starts_sentence(self._previous(w)) == initial]

        voters = in_like_place(witnesses) or in_like_place(self._everywhere[key])
        votes: dict[str, float] = defaultdict(float)
        for witness in voters or witnesses:
            word = self._written(witness)[1]
            vote = self._weights[witness[0]] * self._liking(key, word)
            votes[word] += vote * (1 + _SAME_CONTEXT * (self._previous(witness) == previous))
        word = max(votes, key=votes.__getitem__)
        if not voters and initial and word.islower() and self._capital_follows(previous):
            return word if is_placeholder(word) or "/" in word else word[0].title() + word[1:]
        return word

    def _liking(self, key: str, word: str) -> float:
        marks = style_marks(key, word) if self._style else ()
        return self._style.get(marks[0], 1.0) if marks else 1.0

    def _followers(self, key: str) -> list[Witness]:
        if key == START:
            return [(hypothesis, 0) for hypothesis in range(len(self._tokens))]
        places = self._everywhere[key]
        return [(m, at + 1) for m, at in places if at + 1 < len(self._tokens[m].keys)]

    def _capital_follows(self, previous: str) -> bool:
        followers = [(w[0], self._written(w)[1][0]) for w in self._followers(previous)]
        lead = sum(self._weights[m] * (c.isupper() - c.islower()) for m, c in followers)
        return lead > 0

    def _space(self, previous: str, key: str, witnesses: Sequence[Witness]) -> str:
        if previous == START:
            return self._voted_space(self._followers(START), "")
        if self._after(previous, key):
            same = [w for w in witnesses if self._previous(w) == previous]
            return self._voted_space(
                same or [w for w in self._everywhere[key] if self._previous(w) == previous], " "
            )
        if _kind(previous) == _kind(key) == "word":
            return " "
        # No system wrote these two together, so each is asked how it sits beside its like.
        before = [w for w in self._everywhere[key] if _kind(self._previous(w)) == _kind(previous)]
        after = [
            (m, at)
            for m, at in self._followers(previous)
            if _kind(self._tokens[m].keys[at]) == _kind(key)
        ]
        if spells_words(previous) and spells_words(key):
            # Two words meet here, so their letters' places inside other words say nothing.
            return self._voted_space((w for w in before + after if self._written(w)[0]), "")
        if not after and previous in JOINERS and _kind(key) == "word":
            return " "
        if not before and not after and (is_unspaced(previous) or is_unspaced(key)):
            return ""
        before = before or [w for w in self._everywhere[key] if w[1] and _kind(key) == "mark"]
        after = after or (self._followers(previous) if previous in PAIRS else [])
        if _kind(previous) == "word":
            return self._voted_space(before or after, " ")
        if _kind(key) == "word":
            return self._voted_space(after or before, " ")
        return min(self._voted_space(before, " "), self._voted_space(after, " "), key=len)

    def _voted_space(self, witnesses: Iterable[Witness], default: str) -> str:
        votes: dict[str, float] = defaultdict(float)
        for witness in witnesses:
            votes[self._written(witness)[0]] += self._weights[witness[0]]
        return max(votes, key=votes.__getitem__, default=default)

    def _pair_style(self, opener: str) -> tuple[dict[str, str], set[int]]:
        """Return the winning shapes of a pair of marks, and the hypotheses that use them."""
        if opener not in self._pair_styles:
            keys = (opener, PAIRS[opener])
            groups = defaultdict(list)
            for hypothesis, tokens in enumerate(self._tokens):
                if shapes := tuple((k, _first_word(tokens, k)) for k in keys if k in tokens.keys):
                    groups[shapes].append(hypothesis)

            def support(shapes: tuple[tuple[str, str], ...]) -> tuple[int, float]:
                liking = sum(self._liking(*shape) for shape in shapes)
                return len(shapes), liking * sum(self._weights[m] for m in groups[shapes])

            best = max(groups, key=support)
            self._pair_styles[opener] = dict(best), set(groups[best])
        return self._pair_styles[opener]


def is_plain(pool: Pool) -> bool:
    """Tell whether every hypothesis is just its keys between spaces, with nothing to vote on."""
    pairs = ((hypothesis.tokens.keys, hypothesis.tokens.pieces) for hypothesis in pool.hypotheses)
    if not all(" ".join(keys) == "".join(pieces) for keys, pieces in pairs):
        return False
    return all(_kind(key) != "unspaced" for key in pool.symbols)


def in_one_case(pool: Pool, row: int, pieces: list[str]) -> list[str]:
    """Go by one writer, if a vote has mixed "New Rules Apply" with "New rules apply"."""
    if any(hypothesis.tokens.pieces == pieces for hypothesis in pool.hypotheses):
        return pieces
    styles = set()
    for hypothesis in pool.hypotheses:
        words = [w for w in map(str.lstrip, hypothesis.tokens.pieces[1:]) if len(w) > 3]
        styles.add((not any(word[0].islower() for word in words), "".join(words).isupper()))
    if len(styles) == 1:
        return pieces
    writers = (pool.hypotheses[m].tokens.pieces for m, own in enumerate(pool.rows) if own == row)
    nearest = max(writers, key=lambda written: sum(map(eq, written, pieces)))
    pairs = zip(nearest, pieces, strict=True)
    return [written if written.lower() == voted.lower() else voted for written, voted in pairs]


def quick_speller(speller: Speller, symbols: Sequence[str]) -> Callable[[Sequence[int]], str]:
    """Spell many candidates for tuning, by their bigrams alone and with no alignment."""
    keys = [START, *symbols[1:]]
    spell = cache(lambda bigram: speller.spell(keys[bigram[0]], keys[bigram[1]]))
    return lambda labels: "".join(map(spell, pairwise((0, *labels))))


def _starts_sentence(previous: str) -> bool:
    return previous in SENTENCE_ENDS or previous in (START, OPEN_QUOTE)


@lru_cache(50_000)
def _kind(key: str) -> str:
    if key == START:
        return "start"
    if is_unspaced(key):
        return "unspaced"
    is_syntax = is_message_head(key) or is_selector(key)
    return "word" if _WORD_EDGE.search(key) and not is_syntax else "mark"


def _first_word(tokens: Tokens, key: str) -> str:
    return split_piece(tokens.pieces[tokens.keys.index(key)])[1]
