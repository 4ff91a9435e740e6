"""What glass-box combination starts from."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from fstcomb.build.method import check_systems
from fstcomb.combining.preparation import prepared
from fstcomb.errors import warn
from fstcomb.formats.models.scfg import read_rules
from fstcomb.formats.paths import system_names
from fstcomb.methods.glass_box import STAGES
from fstcomb.methods.glass_box.conversion import Traces, load_traces
from fstcomb.methods.glass_box.counts import StoredCounts
from fstcomb.methods.glass_box.evidence import Evidence, gather_evidence
from fstcomb.methods.glass_box.lexicon import Lexicon, word_links
from fstcomb.methods.glass_box.settings import Settings
from fstcomb.methods.glass_box.tables import Knowledge
from fstcomb.model.options import Options
from fstcomb.text.files import several
from fstcomb.translation.bitext import LONGEST_SENTENCE
from fstcomb.translation.model import LM_FILE, TranslationModel
from fstcomb.translation.rules import RuleStore

SELECTION = {"method": "select", "splice": "free"}
"""Glass-box combination aims at BLEU, as its paper does."""


class TracedInput(NamedTuple):
    """An input, with all that the translator and the other systems know of it."""

    model: TranslationModel
    knowledge: Knowledge
    systems: list[str]
    corpus: list[Evidence]

    @classmethod
    def read(
        cls,
        model: TranslationModel,
        lines: Sequence[str],
        traces: Traces,
        tables: Sequence[str] = (),
        encoding: str | None = None,
    ) -> "TracedInput":
        base = StoredCounts(model.store, model.folder)
        links = word_links(base)
        loaded = load_traces(traces, lines, model, links, encoding)
        systems = [trace.engine for trace in loaded]
        paths = several(tables)
        whole = dict(zip(system_names(paths), map(_whole_table, paths), strict=True))
        knowledge = Knowledge(base, Lexicon.of(links), whole, model.layers[-1].search.table_limit)
        corpus = gather_evidence(loaded, lines, model)
        if long := [evidence.segment.id for evidence in corpus if evidence.is_too_long]:
            warn(
                f"lines of over {LONGEST_SENTENCE} words are not re-decoded: "
                f"{len(long):,}, the first being line {long[0]}"
            )
        return cls(model, knowledge, systems, corpus)

    def settings(
        self, tuned: Settings | None, without: Sequence[str], given: dict[str, object]
    ) -> Settings:
        """Return the tuned settings, or else estimate some, with a user's changes to them.

        ``given`` has the user's options for the selection.
        """
        firsts = [evidence.firsts() for evidence in self.corpus]
        if tuned:
            check_systems(self.systems, tuned.systems)
        start = tuned or Settings(
            stages=frozenset(STAGES), systems=prepared(firsts, (), None, dict(SELECTION))
        )
        stages, model = start.stages.difference(without), start.selection
        if "selection" not in stages:
            model = None
        elif model:
            model = replace(model, options=self.with_lm(model.options))
            model = prepared(firsts, list(model.system_weights), model, given)
        else:
            model = prepared(firsts, (), None, {**SELECTION, "lm": self.lm_path} | given)
        # With a stage less, the tuned weight of a word gives the wrong length.
        stale = "words" if start.stages - stages - {"selection"} else None
        weights = {name: weight for name, weight in start.weights.items() if name != stale}
        return replace(start, stages=stages, selection=model, weights=weights)

    @property
    def lm_path(self) -> str:
        return str(Path(self.model.folder, LM_FILE))

    def with_lm(self, selection: Options) -> Options:
        return selection.updated({"lm": selection.lm or self.lm_path})


def _whole_table(path: str) -> StoredCounts:
    if Path(path).is_dir():
        return StoredCounts(TranslationModel.open(path).store, path)
    return StoredCounts(RuleStore.of(read_rules(path)), path)
