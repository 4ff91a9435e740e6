"""Re-decoding with what other engines did (Huang and Papineni 2007)."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from fstcomb.text.files import Text

Traces = str | Path | Sequence[str | Path] | Mapping[str, Text]
STAGES = ("words", "phrases", "boost", "pruning", "path", "consensus", "selection")
