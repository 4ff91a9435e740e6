"""Which systems write capitals and punctuation, and so have a say in them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
import regex

from fstcomb.hypotheses.pool import Tokenized
from fstcomb.methods.vote.punctuation import BREAKS
from fstcomb.text.marks import SENTENCE_ENDS
from fstcomb.text.sentences import Floats
from fstcomb.text.tokens import OPEN_QUOTE, Tokens

BEFORE_CAPITAL = SENTENCE_ENDS | {OPEN_QUOTE, "¿", "¡"}
_TAG = regex.compile(r"<\w+>|\[\w+\]")
_CAPITALS = regex.compile(r"\p{Lu}+")
_LOWER = regex.compile(r"\p{Ll}")
_PRIOR_TOKENS = 20
_LEAST = 1e-3  # Where nobody punctuates, quotes are still voted.
_ENOUGH = 0.5
"""A system has its whole vote if it writes this share of what the most diligent one does."""


class Habits(NamedTuple):
    rates: Mapping[str, tuple[float, float]]
    """Each system's marks and capitals for each token, over the corpus."""
    cases: Mapping[str, Mapping[str, int]]
    """How often the systems that write capitals spell each key in each way, inside a sentence."""
    names: frozenset[str]
    """The keys that are mostly not in lower case there."""
    writes_capitals: bool
    """Whether any system mixes upper and lower case."""
    all_shout: bool
    """Whether all of them write nothing but upper case."""

    def outshines(self, hypotheses: Sequence[Tokenized]) -> bool:
        """Tell whether the corpus has a better way with case than these hypotheses' systems."""
        if any(self.rates.get(hypothesis.system, (0, 0))[1] for hypothesis in hypotheses):
            return False
        return self.writes_capitals or (not self.all_shout and shouts(hypotheses[0].tokens))

    def diligence(self, hypotheses: Sequence[Tokenized]) -> tuple[Floats, Floats]:
        """Return how much of its vote each hypothesis has on punctuation, and on case.

        Some engines punctuate only in places, so a long passage speaks for itself. A short one
        may have no need of a mark, so there the system's habit counts.
        """
        counts = np.array([_counts(hypothesis.tokens) for hypothesis in hypotheses], float)
        usual = np.array([self.rates.get(hypothesis.system, (0, 0)) for hypothesis in hypotheses])
        rates = (counts[:, :2] + _PRIOR_TOKENS * usual) / (counts[:, 2:] + _PRIOR_TOKENS)
        rates[:, 1] *= [not shouts(m.tokens) or len(m.tokens.keys) < 3 for m in hypotheses]
        marks, capitals = np.minimum(rates / (_ENOUGH * rates.max(axis=0) + 1e-9), 1).T ** 2
        return marks + _LEAST, capitals


def habits(hypotheses: Iterable[Tokenized]) -> Habits:
    counts = defaultdict(list)
    spellings: Counter[tuple[str, str]] = Counter()
    all_shout = True
    for hypothesis in hypotheses:
        all_shout = all_shout and (shouts(hypothesis.tokens) or not _LOWER.search(hypothesis.text))
        keys, pieces = hypothesis.tokens.keys, hypothesis.tokens.pieces
        counts[hypothesis.system].append(own := _counts(hypothesis.tokens))
        if own[1]:
            inside = [key not in BEFORE_CAPITAL for key in keys]
            spellings.update(compress(zip(keys[1:], pieces[1:], strict=True), inside))
    cases: dict[str, dict[str, int]] = defaultdict(lambda: defaultdict(int))
    for (key, piece), count in spellings.items():
        cases[key][piece.lstrip()] += count
    totals = {system: np.sum(own, axis=0).tolist() for system, own in counts.items()}
    rates = {s: (marks / size, capitals / size) for s, (marks, capitals, size) in totals.items()}
    names = frozenset(
        key for key, own in cases.items() if not max(own, key=own.__getitem__).islower()
    )
    return Habits(rates, dict(cases), names, any(rate for _, rate in rates.values()), all_shout)


def shouts(tokens: Tokens) -> bool:
    """Tell whether it is in upper case, but for such tags as <unk>."""
    text = "".join(tokens.pieces)
    return (_TAG.sub("", text) if "<" in text or "[" in text else text).isupper()


def _counts(tokens: Tokens) -> tuple[int, int, int]:
    """Count the marks, the runs of capitals and the tokens."""
    capitals = 0 if shouts(tokens) else len(_CAPITALS.findall("".join(tokens.pieces)))
    return sum(map(BREAKS.__contains__, tokens.keys)), capitals, len(tokens.keys)
