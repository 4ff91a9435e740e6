"""BLEU, chrF and TER as sacreBLEU defines them, and WER, as statistics that add over segments."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from fstcomb.errors import InputError
from fstcomb.kernels import edit_rate, overlap
from fstcomb.text.sentences import Floats
from fstcomb.tuning.normalizers import NORMALIZERS, normalized, normalizer_signature
from fstcomb.tuning.tokenizers import TOKENIZERS, bleu_tokenizer, ter_tokenizer, tokenizer_for

_Lines = tuple[NDArray[np.int32], NDArray[np.int32]]
_BLEU_ORDER, _CHRF_ORDER = 4, 6


@dataclass(frozen=True)
class Metric(ABC):
    lowercase: bool = False
    tokenize: str = "13a"
    normalize: str = "none"
    """What WER does to each line first. The other metrics ignore it."""
    label: ClassVar[str]
    higher_is_better: ClassVar[bool] = True

    def statistics(self, hypotheses: Sequence[str], references: Sequence[str]) -> Floats:
        """Return a row for each of one segment's hypotheses, against all its references."""
        if isinstance(references, str) or not references:
            raise InputError("a segment has no list of references\nGive each one at least one.")
        lines = [*hypotheses, *references]
        if self.lowercase:
            lines = [line.lower() for line in lines]
        return self._statistics(lines, len(hypotheses)).astype(np.float64, copy=False)

    @abstractmethod
    def _statistics(self, lines: list[str], count: int) -> Floats:
        """The first ``count`` lines are the hypotheses, and the rest their references."""

    @abstractmethod
    def score(self, totals: Floats) -> Floats:
        """Return the score, in percent, of statistics summed over segments (the last axis)."""

    def objective(self, totals: Floats) -> Floats:
        """Return the score, negated if lower is better."""
        return self.score(totals) if self.higher_is_better else -self.score(totals)

    def signature(self, references: int | None) -> str:
        """Return what reproduces the score. The number of references is None if it varies."""
        return self._signature().replace("nrefs:1|", f"nrefs:{references or 'var'}|")

    @abstractmethod
    def _signature(self) -> str:
        """Return the signature for one reference."""

    @property
    def _is_unspaced(self) -> bool:
        return self.tokenize in ("zh", "char")


class Bleu(Metric):
    """Columns: both lengths, the matches of each order, the n-grams of each order."""

    label = "BLEU"

    def _statistics(self, lines: list[str], count: int) -> Floats:
        words, offsets = _words(map(bleu_tokenizer(self.tokenize), lines))
        lengths = np.diff(offsets)
        own, theirs = lengths[:count, None], np.sort(lengths[count:])
        closest = theirs[np.abs(own - theirs).argmin(axis=1), None]
        matches = overlap.clipped_matches(words, offsets, count, count, len(lines), _BLEU_ORDER)
        return np.hstack([own, closest, matches, _ngram_counts(own, _BLEU_ORDER)])

    def score(self, totals: Floats) -> Floats:
        length, reference_length = totals[..., 0], totals[..., 1]
        matches, ngrams = totals[..., 2 : 2 + _BLEU_ORDER], totals[..., 2 + _BLEU_ORDER :]
        defined = (matches[..., 0] > 0) & (ngrams[..., -1] > 0)
        if (unmatched := matches <= 0).any():
            matches = np.where(unmatched, 0.5 ** unmatched.cumsum(axis=-1), matches)
        precision = _sum(np.log(100 * matches / np.maximum(ngrams, 1e-9))) / _BLEU_ORDER
        brevity = np.minimum(1 - _ratio(reference_length, length), 0)
        return np.asarray(defined * np.exp(brevity) * np.exp(precision))

    def _signature(self) -> str:
        from sacrebleu.metrics import BLEU

        return str(BLEU(self.lowercase, tokenize=self.tokenize, references=[[""]]).get_signature())


class Chrf(Metric):
    """Columns, for each order in turn: the hypothesis's n-grams, the reference's, the matches."""

    label = "chrF"

    def _statistics(self, lines: list[str], count: int) -> Floats:
        characters, offsets = _characters(["".join(line.split()) for line in lines])
        ngrams = _ngram_counts(np.diff(offsets)[:, None], _CHRF_ORDER)
        each = np.empty((len(lines) - count, count, 3 * _CHRF_ORDER))
        for line, table in enumerate(each, count):
            table[:, 0::3] = ngrams[:count] * (ngrams[line] > 0)
            table[:, 1::3] = ngrams[line]
            table[:, 2::3] = overlap.clipped_matches(
                characters, offsets, count, line, line + 1, _CHRF_ORDER
            )
        best = self.score(each).argmax(axis=0) if len(each) > 1 else 0
        return np.asarray(each[best, np.arange(count)])

    def score(self, totals: Floats) -> Floats:
        written, wanted, matches = totals[..., 0::3], totals[..., 1::3], totals[..., 2::3]
        orders = _sum(np.minimum(written, wanted) > 0)
        precision = _ratio(_sum(_ratio(matches, written)), orders)
        recall = _ratio(_sum(_ratio(matches, wanted)), orders)
        return 100 * _ratio(5 * precision * recall, 4 * precision + recall)

    def _signature(self) -> str:
        from sacrebleu.metrics import CHRF

        return str(CHRF(lowercase=self.lowercase, references=[[""]]).get_signature())


class BleuPlusChrf(Metric):
    """BLEU alone favours short output and chrF long, so tuning takes their sum."""

    label = "BLEU+chrF"

    @property
    def parts(self) -> tuple[Bleu, Chrf]:
        return Bleu(self.lowercase, self.tokenize), Chrf(self.lowercase, self.tokenize)

    def _statistics(self, lines: list[str], count: int) -> Floats:
        return np.hstack([part._statistics(lines, count) for part in self.parts])

    def part_scores(self, totals: Floats) -> tuple[Floats, Floats]:
        bleu, chrf = self.parts
        border = 2 + 2 * _BLEU_ORDER
        return bleu.score(totals[..., :border]), chrf.score(totals[..., border:])

    def score(self, totals: Floats) -> Floats:
        bleu, chrf = self.part_scores(totals)
        return bleu + chrf

    def _signature(self) -> str:
        return " + ".join(part._signature() for part in self.parts)


class _EditRate(Metric):
    """Columns: the edits to the nearest reference, and the references' mean length."""

    higher_is_better = False

    @staticmethod
    def _edits(lines: Iterable[str], count: int, *, shifts: bool) -> Floats:
        words, offsets = _words(lines)
        edits = edit_rate.fewest_edits(words, offsets, count, shifts)
        return np.column_stack([edits, np.full(count, np.diff(offsets[count:]).mean())])

    def score(self, totals: Floats) -> Floats:
        edits, length = totals[..., 0], totals[..., 1]
        return 100 * np.where(length > 0, _ratio(edits, length), edits > 0)


class Ter(_EditRate):
    """Always ignores case, as tercom and sacreBLEU do by default."""

    label = "TER"

    def _statistics(self, lines: list[str], count: int) -> Floats:
        tokenize = ter_tokenizer(self._is_unspaced)
        lines = list(map(tokenize, lines))
        lines[count:] = map(tokenize, lines[count:])  # sacreBLEU tokenises references twice.
        return self._edits(lines, count, shifts=True)

    def _signature(self) -> str:
        from sacrebleu.metrics import TER

        unspaced = self._is_unspaced
        return str(TER(unspaced, asian_support=unspaced, references=[[""]]).get_signature())


class Wer(_EditRate):
    """Words are what white space separates, or characters in scripts that have none."""

    label = "WER"

    def _statistics(self, lines: list[str], count: int) -> Floats:
        if self.normalize != "none":
            lines = [normalized(line, self.normalize) for line in lines]
        return self._edits(map(bleu_tokenizer(self._cut), lines), count, shifts=False)

    @property
    def _cut(self) -> str:
        return self.tokenize if self._is_unspaced else "none"

    def _signature(self) -> str:
        if self.normalize != "none":
            return f"nrefs:1|case:lc|tok:{self._cut}|norm:{normalizer_signature(self.normalize)}"
        return f"nrefs:1|case:{'lc' if self.lowercase else 'mixed'}|tok:{self._cut}"


METRICS: dict[str, type[Metric]] = {
    "bleu+chrf": BleuPlusChrf,
    "bleu": Bleu,
    "chrf": Chrf,
    "ter": Ter,
    "wer": Wer,
}


def metric(
    name: str,
    lowercase: bool = False,
    tokenize: str | None = None,
    references: Iterable[str] = (),
    normalize: str = "none",
) -> Metric:
    """Return a metric by name.

    Without ``tokenize``, pass the corpus's reference lines: their script chooses the tokeniser,
    once for all segments. With neither it is 13a, which does not suit Chinese.
    """
    if name not in METRICS:
        raise InputError(f"there is no metric {name!r}\nChoose from {', '.join(METRICS)}.")
    if tokenize not in (None, *TOKENIZERS):
        raise InputError(
            f"there is no tokeniser {tokenize!r}\nChoose from {', '.join(TOKENIZERS)}."
        )
    if normalize not in NORMALIZERS:
        raise InputError(
            f"there is no normaliser {normalize!r}\nChoose from {', '.join(NORMALIZERS)}."
        )
    return METRICS[name](lowercase, tokenize or tokenizer_for(references), normalize)


def _characters(lines: list[str]) -> _Lines:
    codes = np.frombuffer("".join(lines).encode("utf-32-le", "surrogatepass"), np.int32)
    return codes, np.cumsum([0, *map(len, lines)], dtype=np.int32)


def _words(lines: Iterable[str]) -> _Lines:
    return overlap.number_words(*_characters(list(lines)))


def _ngram_counts(lengths: NDArray[np.int32], order: int) -> Floats:
    return np.maximum(lengths - np.arange(order, dtype=np.float64), 0)


def _ratio(part: Floats, whole: Floats) -> Floats:
    """Divide, with 0 for a part of nothing."""
    return part / np.where(whole > 0, whole, np.inf)


def _sum(values: NDArray[np.float64 | np.bool_]) -> Floats:
    """Add along a short last axis, several times as fast as ``sum`` does."""
    total = values[..., 0].astype(np.float64)
    for column in range(1, values.shape[-1]):
        total += values[..., column]
    return total
