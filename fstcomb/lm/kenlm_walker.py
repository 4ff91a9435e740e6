"""The states of a KenLM binary, which only KenLM reads."""

import math
from typing import Any

from fstcomb.formats.models.arpa import BEGIN, END, UNKNOWN

TO_COST = -math.log(10)


class KenlmWalker:
    """Answers the questions of language_model.hpp. KenLM hides its states' words and weights."""

    end = 0

    def __init__(self, model: Any, new_state: Any, words: list[str]) -> None:
        self._model, self._new_state, self._words = model, new_state, words
        empty, self._scratch = new_state(), new_state()
        model.NullContextWrite(empty)
        self._states, self._numbers = [empty], {empty: 0}
        self._arrivals = [(0, "")]  # The state and word by which each state was first reached.
        self._histories: dict[int, tuple[str, ...]] = {0: ()}
        self.start = self._walk((BEGIN,))

    def step(self, state: int, word: int) -> tuple[float, int]:
        return self._step(state, self._words[word])

    def lists(self, state: int, word: int) -> bool:
        return self._lists(state, self._words[word])

    def back_off(self, state: int) -> tuple[float, int]:
        """The weight is what a word that the history does not list pays extra."""
        shorter = self._walk(self._history(state)[1:])
        word = next((word for word in (END, UNKNOWN) if not self._lists(state, word)), BEGIN)
        return self._step(state, word)[0] - self._step(shorter, word)[0], shorter

    def _step(self, state: int, word: str) -> tuple[float, int]:
        after = self._new_state()
        cost = TO_COST * self._model.BaseScore(self._states[state], word, after)
        number = self._numbers.setdefault(after, len(self._states))
        if number == len(self._states):
            self._states.append(after)
            self._arrivals.append((state, word))
        return cost, number

    def _lists(self, state: int, word: str) -> bool:
        found = self._model.BaseFullScore(self._states[state], word, self._scratch)
        return bool(found.ngram_length > len(self._history(state)))

    def _walk(self, words: tuple[str, ...]) -> int:
        state = 0
        for word in words:
            state = self._step(state, word)[1]
        return state

    def _history(self, state: int) -> tuple[str, ...]:
        """Return the fewest words that lead to a state."""
        if state not in self._histories:
            before, word = self._arrivals[state]
            words = (*self._history(before), word)
            while self._walk(words[1:]) == state:
                words = words[1:]
            self._histories[state] = words
        return self._histories[state]
