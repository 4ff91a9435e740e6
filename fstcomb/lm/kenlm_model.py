"""KenLM's binary files, which only KenLM reads."""

import math
from pathlib import Path
from typing import Any

from fstcomb.errors import InputError, missing_extra
from fstcomb.formats.models.arpa import BEGIN, END, UNKNOWN
from fstcomb.lm.model import LanguageModel

MAGIC = b"mmap lm "
_TO_COST = -math.log(10)


class KenlmModel(LanguageModel):
    """Maps the file into memory, so that all processes share it. It pickles as its path."""

    def __init__(self, path: str | Path) -> None:
        super().__init__()
        try:
            import kenlm
        except ImportError:
            raise missing_extra(f"{path} is a KenLM binary and needs kenlm", "lm") from None
        self._path, self._new_state = Path(path).resolve(), kenlm.State
        config = kenlm.Config()
        config.show_progress = False
        config.load_method = kenlm.LoadMethod.POPULATE_OR_LAZY
        try:
            self._model = kenlm.Model(str(path), config)
        except OSError as error:
            reason = str(error.__cause__ or error).strip().rpartition("\n")[2]
            raise InputError(
                f"KenLM cannot read {path}: {reason}\n"
                "Run build_binary again, or give the ARPA file."
            ) from None
        self.order = self._model.order
        # The binding tells no word's number, so words are numbered as they are met.
        self._words, self._numbers = [END], {END: 0}

    def walker(self) -> "_Walker":
        return _Walker(self._model, self._new_state, self._words)

    def __contains__(self, word: str) -> bool:
        return word.encode("utf-8", "surrogatepass") in self._model and "\0" not in word

    def __reduce__(self) -> tuple[Any, ...]:
        return KenlmModel, (self._path,)

    def _id(self, word: str) -> int:
        if word not in self._numbers:
            self._numbers[word] = len(self._words)
            self._words.append(word)
        return self._numbers[word]

    def _unigram_cost(self, word: str) -> float:
        return _TO_COST * float(self._model.score(word, bos=False, eos=False))


class _Walker:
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
        cost = _TO_COST * self._model.BaseScore(self._states[state], word, after)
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
