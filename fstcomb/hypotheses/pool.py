"""One segment's hypotheses, tokenised and numbered."""

from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum
from functools import lru_cache
from itertools import pairwise
from statistics import median_low
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from fstcomb.errors import InputError
from fstcomb.hypotheses.screening import strays
from fstcomb.hypotheses.screening_cuts import answers
from fstcomb.kernels import numbering
from fstcomb.text.lazy import cached_property
from fstcomb.text.limits import MOST_CHARACTERS, MOST_TOKENS, is_far_too_long
from fstcomb.text.results import NO_ANSWER, RUNAWAY
from fstcomb.text.segments import Hypothesis, Segment
from fstcomb.text.sentences import Sentences
from fstcomb.text.symbols import EPSILON
from fstcomb.text.tokens import Tokens, is_blank, tokenize

MOST_HYPOTHESES = 1_000
LONGEST_WORD = 25

TokenTiming = tuple[float, float, float]
"""Start, end and confidence, each NaN where it is not known."""
Screened = list[tuple[str, str]]
"""A system and a reason, for each hypothesis that is set aside and each part that is cut off."""


class Standing(IntEnum):
    """How well one part of a hypothesis fits among other systems' parts. Any of them votes."""

    FITS = 0
    OTHER_QUOTES = 1
    CLASHING = 2
    """It has the other form of address, or half a pair of other quotes. No splice uses it."""
    FRAGMENT = 3
    """Cut where it ends no sentence, so it is never output."""


class Tokenized(NamedTuple):
    """A hypothesis that takes part, with its tokens."""

    system: str
    share: float
    tokens: Tokens
    timings: Sequence[TokenTiming] = ()
    origin: Hypothesis = Hypothesis("", "")
    """As the system gave it, less what screening cut off, and neither lowercased nor in parts."""
    standing: Standing = Standing.FITS

    @property
    def text(self) -> str:
        return "".join(self.tokens.pieces) + self.tokens.trailing


class Pool:
    """Hypotheses with the same keys share a *row* of ``sentences``, unless ``merge`` is off."""

    def __init__(self, hypotheses: Sequence[Tokenized], merge: bool = True) -> None:
        self.hypotheses = hypotheses
        written = [tuple(hypothesis.tokens.keys) for hypothesis in hypotheses]
        self.keys = list(dict.fromkeys(written)) if merge else written
        self.row_of = {keys: row for row, keys in enumerate(self.keys)}
        self.rows = (
            [self.row_of[keys] for keys in written] if merge else list(range(len(hypotheses)))
        )
        self._row_array = np.array(self.rows, np.intp)
        self.labels = {EPSILON: 0}
        self.sequences, labels, offsets = numbering.number(self.keys, self.labels)
        self.symbols, self.sentences = list(self.labels), Sentences(labels, offsets)

    @cached_property
    def copies(self) -> NDArray[np.int32]:
        return np.bincount(self._row_array).astype(np.int32)

    @cached_property
    def standings(self) -> list[Standing]:
        """Each row's, which is that of its best writer."""
        best = [Standing.FRAGMENT] * len(self.keys)
        for hypothesis, row in zip(self.hypotheses, self.rows, strict=True):
            if hypothesis.standing < best[row]:
                best[row] = hypothesis.standing
        return best

    @cached_property
    def whole_rows(self) -> list[int]:
        """The rows that may be output."""
        return [row for row, own in enumerate(self.standings) if own is not Standing.FRAGMENT]

    @cached_property
    def plain_votes(self) -> NDArray[np.float64]:
        """Each row's votes, with every system counting alike."""
        return self.by_row([hypothesis.share for hypothesis in self.hypotheses])

    @cached_property
    def plain_shares(self) -> NDArray[np.float64]:
        return self.plain_votes / float(np.add.reduce(self.plain_votes))

    @cached_property
    def word_lengths(self) -> NDArray[np.float64]:
        """Capped, so that an endless word cannot buy its way in by its letters."""
        lengths = np.fromiter(map(len, self.symbols), np.float64, len(self.symbols))
        return np.minimum(lengths, LONGEST_WORD, out=lengths)

    @property
    def word_traits(self) -> NDArray[np.float32]:
        """A row for each label: its length, and whether it is a mark and whether a number."""
        return np.frombuffer(b"".join(map(_traits, self.symbols)), np.float32).reshape(-1, 3)

    def by_row(
        self, hypothesis_values: Sequence[float] | NDArray[np.float64]
    ) -> NDArray[np.float64]:
        return cast("NDArray[np.float64]", np.bincount(self._row_array, hypothesis_values))

    def written_by(self, system: str | None) -> tuple[list[int], list[str]]:
        """Return the labels and pieces of a system's first hypothesis. None is any system."""
        for hypothesis, row in zip(self.hypotheses, self.rows, strict=True):
            if system in (None, hypothesis.system):
                return self.sequences[row], hypothesis.tokens.pieces
        return [], []

    def numbered(self, sentences: Iterable[Sequence[str]]) -> Sentences:
        """Label other sentences' keys. Those that no hypothesis wrote all get one spare label."""
        spare = len(self.symbols)
        return Sentences.of([[self.labels.get(key, spare) for key in keys] for keys in sentences])


def shares(
    hypotheses: Sequence[Tokenized], system_weights: Mapping[str, float], factors: Any = None
) -> NDArray[np.float64]:
    """Share one vote among the hypotheses. A system that has no weight gets the mean."""
    usual = 1 / max(len(system_weights), 1)
    weights = np.array([system_weights.get(m.system, usual) * m.share + 1e-9 for m in hypotheses])
    if factors is not None:
        weights *= factors
    weights /= np.add.reduce(weights)
    return weights


def shares_of_systems(systems: Iterable[str], weights: Mapping[str, float]) -> dict[str, float]:
    """Return the systems' shares in a segment that they all wrote."""
    hypotheses = [Tokenized(system, 1.0, tokenize("")) for system in systems]
    return dict(
        zip((m.system for m in hypotheses), shares(hypotheses, weights).tolist(), strict=True)
    )


def gather(
    segment: Segment,
    lowercase: bool = False,
    screen: bool = False,
    lang: str | None = None,
    *,
    keeps_strays: bool = False,
) -> tuple[list[Tokenized], Screened]:
    """Return the hypotheses of a segment that take part, and what was left out."""
    written = [hypothesis for hypothesis in segment.hypotheses if not is_blank(hypothesis.text)]
    if len(written) > MOST_HYPOTHESES:
        raise InputError(
            f"segment {segment.id} has {len(written):,} hypotheses, and the limit is "
            f"{MOST_HYPOTHESES:,}\nKeep fewer samples, or shorter n-best lists."
        )
    screened: Screened = []
    # What a recogniser timed was said.
    if screen := screen and not any(hypothesis.timings for hypothesis in written):
        written = _trimmed(written, segment.source, screened)
    # A few that are too long may be runaways, but the middle one is not.
    for usual in sorted(written, key=lambda each: len(each.text))[(len(written) - 1) // 2 :][:1]:
        if is_far_too_long(usual.text, lambda text: tokenize(text).keys):
            raise _too_long(segment, usual.system)
    tokens_of: dict[str, Tokens] = {}
    hypotheses = []
    for origin in written:
        system, text, share, timings, *_ = origin
        if text not in tokens_of:
            if len(text) > MOST_CHARACTERS:
                raise _too_long(segment, system)
            tokens_of[text] = tokenize(text.lower() if lowercase else text)
        tokens = tokens_of[text]
        spans = _by_token(tokens, timings) if timings else ()
        hypotheses.append(Tokenized(system, share, tokens, spans, origin))
    texts = [hypothesis.text for hypothesis in written] if screen and not keeps_strays else []
    if texts and (reasons := strays(texts, tokens_of, segment.source, lang)):
        screened += [(h.system, reasons[h.text]) for h in written if h.text in reasons]
        hypotheses = [each for each in hypotheses if each.origin.text not in reasons]
    runaway = _runaways([hypothesis.tokens.keys for hypothesis in hypotheses])
    kept = [hypothesis for number, hypothesis in enumerate(hypotheses) if number not in runaway]
    for hypothesis in kept:
        if len(hypothesis.tokens.keys) > MOST_TOKENS:
            raise _too_long(segment, hypothesis.system)
    return kept, screened + [(hypotheses[number].system, RUNAWAY) for number in sorted(runaway)]


def _trimmed(written: list[Hypothesis], source: str | None, screened: Screened) -> list[Hypothesis]:
    texts = [hypothesis.text for hypothesis in written]
    if max(map(len, texts), default=0) > MOST_CHARACTERS or not (found := answers(texts, source)):
        return written
    kept = []
    for hypothesis, answer in zip(written, found, strict=True):
        has_none = is_blank(answer.text)
        reasons = [NO_ANSWER] if has_none else dict.fromkeys(answer.reasons)
        screened += [(hypothesis.system, reason) for reason in reasons]
        kept += [] if has_none else [answer.of(hypothesis)]
    return kept


@lru_cache(100_000)
def _traits(key: str) -> bytes:
    is_mark = not any(map(str.isalnum, key))
    return np.array([len(key), is_mark, key[:1].isdigit()], np.float32).tobytes()


def _too_long(segment: Segment, system: str) -> InputError:
    return InputError(
        f"segment {segment.id} of {system} is over the limit of {MOST_TOKENS:,} tokens\n"
        "Split it into several lines, at the same places in every system."
    )


def _runaways(sentences: list[list[str]]) -> set[int]:
    """Find loops that are far longer than the sound hypotheses, and lone rambles."""
    lengths = [len(keys) for keys in sentences]
    if not lengths or max(lengths) < 2 * min(lengths) + 40:
        return set()
    # A long text repeats bigrams of its own accord, but not half of its 4-grams.
    loops = {
        number
        for number, keys in enumerate(sentences)
        if len(keys) > 2 * min(lengths) + 40
        and 2 * len(set(zip(pairwise(keys), pairwise(keys[2:]), strict=False))) < len(keys)
    }
    sound = [length for number, length in enumerate(lengths) if number not in loops]
    usual = median_low(sound)
    return {
        number
        for number, length in enumerate(lengths)
        if (length > 2 * usual + 40 if number in loops else sound[2:] and length > 3 * usual + 200)
    }


def _by_token(
    tokens: Tokens, timings: Sequence[tuple[float, float, float | None]]
) -> list[TokenTiming]:
    """Give each token the timing of the white-space-separated word that it is part of."""
    spans, word = [], -1
    for piece in tokens.pieces:
        word += word < 0 or piece[0].isspace()
        start, duration, confidence = timings[min(word, len(timings) - 1)]
        spans.append((start, start + duration, np.nan if confidence is None else confidence))
        word += max(len(piece.split()) - 1, 0)
    return spans
