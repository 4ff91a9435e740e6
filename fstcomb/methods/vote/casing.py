"""Capitals, voted among the systems that write them, to suit the output's own punctuation."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import pairwise

import regex

from fstcomb.hypotheses.pool import Pool
from fstcomb.hypotheses.sentence_ends import may_be_shortened
from fstcomb.hypotheses.spelling import START, Speller, Witness
from fstcomb.methods.vote.forms import is_abbreviation, is_mark
from fstcomb.methods.vote.habits import BEFORE_CAPITAL, Habits, shouts
from fstcomb.methods.vote.languages import Language
from fstcomb.text.lazy import cached_property
from fstcomb.text.marks import SENTENCE_ENDS
from fstcomb.text.sentences import Floats
from fstcomb.text.tokens import is_placeholder, split_piece

_CORPUS_VOTE = 0.6
_SOLID = regex.compile(r"[\p{Han}\p{Hiragana}\p{Katakana}]")
_CUT_APART = regex.compile(f"{_SOLID.pattern} {_SOLID.pattern}")


class CaseSpeller(Speller):
    """``say`` is each hypothesis's weight in matters of case."""

    def __init__(
        self,
        pool: Pool,
        weights: Sequence[float],
        style: Mapping[str, float],
        say: Floats,
        habits: Habits,
        language: Language,
    ) -> None:
        super().__init__(pool, weights, style)
        self._lines = [hypothesis.tokens for hypothesis in pool.hypotheses]
        self._say: list[float] = (say / (say.sum() or 1)).tolist()
        self._usual, self._names, self._language = habits.cases, habits.names, language
        self._all_shout = habits.all_shout and all(map(shouts, self._lines))
        self._is_cased = habits.writes_capitals or any(self._say)

    def spell(
        self, previous: str, key: str, aligned: Callable[[], Sequence[Witness]] = list
    ) -> str:
        piece = super().spell(previous, key, aligned)
        if _SOLID.match(key) and _SOLID.match(previous) and self._is_solid:
            return piece.lstrip()
        follows_word = previous == "," or not (previous == START or is_mark(previous))
        if follows_word and piece.islower() and self._is_lower(key):
            return piece  # As most are.
        space, word = split_piece(piece)
        if word.lower() == word.upper() or self._all_shout or is_placeholder(word):
            return space + word
        if not self._is_cased:
            return space + word.lower()
        witnesses = [w for w in aligned() or self._places(key) if self._say[w[0]]]
        form = self._inner_form(key, witnesses)
        word = word.lower() if form[1:].islower() or not form else form
        is_capital = (
            form[:1].isupper()
            or key in self._language.capitalised
            or (not follows_word and word.islower() and self._starts(previous, key, witnesses))
        )
        return space + (self._language.capital(word) if is_capital else word)

    def spell_all(
        self, keys: Sequence[str], aligned: Callable[[int], Sequence[Witness]]
    ) -> list[str]:
        """Even a word that was written in just one way may need another case."""
        pairs = enumerate(pairwise([START, *keys]))
        return [self.spell(previous, key, partial(aligned, at)) for at, (previous, key) in pairs]

    @cached_property
    def _is_solid(self) -> bool:
        """Whether some system writes Chinese for readers, and not with its words cut apart."""
        texts = ("".join(line.pieces) for line in self._lines if any(map(is_mark, line.keys)))
        return any(_SOLID.search(text) and not _CUT_APART.search(text) for text in texts)

    def _is_lower(self, key: str) -> bool:
        is_name = key in self._names or key in self._language.capitalised
        return not is_name and "".join(self.forms(key)).islower()

    def _places(self, key: str) -> list[Witness]:
        return [
            (hypothesis, at)
            for hypothesis, line in enumerate(self._lines)
            for at, own in enumerate(line.keys)
            if own == key
        ]

    def _before(self, witness: Witness, distance: int = 1) -> str:
        hypothesis, at = witness
        return self._lines[hypothesis].keys[at - distance] if at >= distance else START

    def _as_written(self, witness: Witness) -> str:
        return self._lines[witness[0]].pieces[witness[1]].lstrip()

    def _inner_form(self, key: str, witnesses: Sequence[Witness]) -> str:
        """Vote on how the word is written inside a sentence. The whole corpus has a vote too."""
        votes: dict[str, float] = defaultdict(float)
        usual = self._usual.get(key, {})
        for witness in witnesses:
            form, before = self._as_written(witness), self._before(witness)
            is_inside = before != START and before not in BEFORE_CAPITAL
            is_name = key not in usual and self._follows_short_form(witness)  # As in "Dr. Lee".
            is_name = is_name and "." not in self._before(witness, 2)  # "U.S." may end a sentence.
            if is_inside or is_name or form[1:] != form[1:].lower():
                votes[form] += self._say[witness[0]]
        for form, count in usual.items():
            votes[form] += _CORPUS_VOTE * count / (sum(usual.values()) + 4)
        return max(votes, key=votes.__getitem__, default="")

    def _starts(self, previous: str, key: str, witnesses: Sequence[Witness]) -> bool:
        """Tell whether a sentence starts after this mark."""
        if "/" in key or "@" in key:
            return False
        alike = [witness for witness in witnesses if self._before(witness) == previous]
        if previous == ".":
            alike = list(filter(self._follows_short_form, alike))
        elif previous in SENTENCE_ENDS:
            alike = []
        elif previous == START:  # Perhaps in mid-sentence, so ask whatever each system starts with.
            firsts = [(hypothesis, 0) for hypothesis, say in enumerate(self._say) if say]
            alike = [w for w in firsts if self._tells_start(w)] or alike
        lead = sum(self._say[w[0]] * (self._as_written(w)[0].isupper() - 0.5) for w in alike)
        return lead > 0 if alike else previous in BEFORE_CAPITAL

    def _follows_short_form(self, witness: Witness) -> bool:
        line, at = self._lines[witness[0]], witness[1]
        if at < 2 or line.keys[at - 1] != ".":
            return False
        return is_abbreviation(line.keys[at - 2], self._language) or may_be_shortened(line, at - 1)

    def _tells_start(self, witness: Witness) -> bool:
        """A name has a capital wherever it stands, and a number never has."""
        key = self._lines[witness[0]].keys[witness[1]]
        return key[0].isalpha() and key not in self._names
