"""Any judge behind one face, which checks its answers and never asks it the same thing twice."""

from collections.abc import Callable, Iterable, Sequence
from hashlib import blake2b
from numbers import Real
from typing import Any

from fstcomb.errors import InputError, UsageError, missing_extra

Judge = Callable[[str | None, list[str]], Iterable[float]]

BUDGET, TIMEOUT = 48, 600.0
_MOST_REMEMBERED = 500_000


class Scorer:
    def __init__(
        self, given: str | Judge, budget: int | None, timeout: float | None, lang: str | None
    ) -> None:
        self.budget = BUDGET if budget is None else budget
        """How many texts of one segment it may be asked about."""
        if self.budget < 2:
            raise UsageError("--scorer-budget must be at least 2")
        self.name = given if isinstance(given, str) else getattr(given, "__name__", "function")
        self._judge: Any = (
            given if callable(given) else _named(str(given), timeout or TIMEOUT, lang)
        )
        self.is_blind = getattr(self._judge, "ignores_source", False)
        """Whether it cannot know what a text should mean, and so has to be kept near consensus."""
        self.asked = 0
        self._known: dict[bytes, float] = {}

    def __call__(self, source: str | None, texts: Sequence[str], segment: str) -> list[float]:
        if len(self._known) > _MOST_REMEMBERED:
            self._known.clear()
        keys = {t: blake2b(repr((source, t)).encode(), digest_size=12).digest() for t in texts}
        if fresh := [text for text, key in keys.items() if key not in self._known]:
            try:
                scores = _checked(self._judge(source, list(fresh)), len(fresh))
            except InputError as error:
                raise InputError(f"segment {segment}: the scorer {self.name} {error}") from None
            self._known.update(zip(map(keys.__getitem__, fresh), scores, strict=True))
            self.asked += len(fresh)
        return [self._known[keys[text]] for text in texts]

    def close(self) -> None:
        if self.name.startswith("command:"):
            self._judge.close()


def _named(name: str, timeout: float, lang: str | None) -> Judge:
    kind, _, rest = name.partition(":")
    if kind == "command" and rest.strip():
        from fstcomb.scorers.program import Program

        return Program(rest, timeout)
    if kind != "hf" or not rest:
        raise UsageError(f"there is no scorer {name!r}\nGive hf:MODEL or command:PROGRAM.")
    try:
        from fstcomb.scorers.neural import NeuralModel
    except ImportError:
        raise missing_extra("--scorer hf: needs Transformers with PyTorch", "hf") from None
    return NeuralModel(rest, lang)


def _checked(answer: Any, count: int) -> list[float]:
    values = answer.tolist() if hasattr(answer, "tolist") else answer
    is_list = isinstance(values, Iterable) and not isinstance(values, str | dict)
    scores = list(values) if is_list else []
    if len(scores) != count or not all(map(_is_finite, scores)):
        raise InputError(
            f"answered {repr(scores if is_list else values)[:200]} for {count} candidates\n"
            "It has to give a finite number for each, in order. Higher is better."
        )
    return list(map(float, scores))


def _is_finite(score: Any) -> bool:
    is_huge = isinstance(score, int) and score.bit_length() > 500  # No float could hold it.
    return isinstance(score, Real) and not is_huge and abs(float(score)) < 1e150
