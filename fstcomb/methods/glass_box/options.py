"""What a user chooses of glass-box combination, and what those choices make."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fstcomb.errors import UsageError
from fstcomb.methods.glass_box import STAGES
from fstcomb.methods.glass_box.combiner import GlassBox
from fstcomb.methods.glass_box.conversion import Traces
from fstcomb.methods.glass_box.settings import Settings
from fstcomb.methods.glass_box.traced_input import TracedInput
from fstcomb.methods.glass_box.tuning import Tuner
from fstcomb.model.options import Options
from fstcomb.text.files import several
from fstcomb.translation.model import TranslationModel


@dataclass
class Redecoding:
    """``Translator.translate`` explains the options."""

    translator: TranslationModel
    encoding: str | None
    traces: Traces = ()
    tables: Sequence[str] = ()
    without: Sequence[str] = ()
    model: str | Path | None = None
    lm: str | Path | None = None
    mixed_lm: str | Path | None = None
    parser: str | None = None

    def __post_init__(self) -> None:
        given = {"lm": self.lm, "mixed_lm": self.mixed_lm, "parser": self.parser}
        self._selection: dict[str, Any] = {key: str(given[key]) for key in given if given[key]}
        self.without = several(self.without)
        if not self.traces:
            raise UsageError("re-decoding needs each engine's translation, given with --trace")
        if strangers := set(self.without).difference(STAGES):
            raise UsageError(f"{min(strangers)!r} is no stage\nChoose from: {', '.join(STAGES)}.")
        if self._selection and "selection" in self.without:
            raise UsageError("only selection uses --lm, --mixed-lm and --parser")

    def combiner(self, lines: Iterable[str], shows_paths: bool) -> tuple[GlassBox, TracedInput]:
        """Check the model before the traces are read, which takes longer."""
        tuned = Settings.load(self.model) if self.model else None
        if shows_paths and "selection" not in self.without and (not tuned or tuned.selection):
            raise UsageError(
                "-n, --lattices and --write-trace show the re-decoder's own translations, "
                "so add --without selection"
            )
        if self._selection and tuned and not tuned.selection:
            raise UsageError(f"{self.model} has no selection, to use --lm, --mixed-lm or --parser")
        traced = self._traced(lines)
        return GlassBox(traced, traced.settings(tuned, self.without, self._selection)), traced

    def tuned(
        self, lines: Sequence[str], references: Sequence[Sequence[str]], *how: Any
    ) -> Settings:
        """``how`` is the rest of a ``Tuner``'s arguments."""
        selection = Options(method="select", splice="free").updated(self._selection)
        selection.load()
        tuner = Tuner(self._traced(lines), references, *how)
        return tuner.tuned(frozenset(STAGES).difference(self.without), selection)

    def _traced(self, lines: Iterable[str]) -> TracedInput:
        return TracedInput.read(
            self.translator, list(lines), self.traces, self.tables, self.encoding
        )
