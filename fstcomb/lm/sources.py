"""Where language models come from: files, and text."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from fstcomb.formats.models.arpa import read_arpa
from fstcomb.lm.kenlm_model import MAGIC, KenlmModel
from fstcomb.lm.kneser_ney import kneser_ney
from fstcomb.lm.model import ArrayModel, LanguageModel


def load_lm(path: str | Path) -> LanguageModel:
    """Load an ARPA file, compressed or not, or a KenLM binary."""
    if Path(path).is_file():
        with Path(path).open("rb") as stream:
            if stream.read(len(MAGIC)) == MAGIC:
                return KenlmModel(path)
    return ArrayModel(read_arpa(path))


def estimate_lm(
    sentences: Iterable[Sequence[str]], order: int = 5, weights: Iterable[float] | None = None
) -> LanguageModel:
    """Estimate a Kneser-Ney model from sentences of keys. A weight of 1 is one occurrence."""
    return ArrayModel(kneser_ney(sentences, order, weights).ngrams)
