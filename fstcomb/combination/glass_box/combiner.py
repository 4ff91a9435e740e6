"""Glass-box combination of one input: from the files to each segment's translations."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from fstcomb.combination.decoder import Decoder
from fstcomb.combination.glass_box import STAGES
from fstcomb.combination.glass_box.blocks import Block, traced_phrases
from fstcomb.combination.glass_box.conversion import load_traces
from fstcomb.combination.glass_box.counts import StoredCounts
from fstcomb.combination.glass_box.evidence import Evidence, gather_evidence
from fstcomb.combination.glass_box.lexicon import Lexicon, link_counts
from fstcomb.combination.glass_box.redecoder import Redecoder
from fstcomb.combination.glass_box.settings import Settings
from fstcomb.combination.glass_box.spelling import spelled
from fstcomb.combination.glass_box.tables import Knowledge, Tables
from fstcomb.combination.glass_box.tracing import Request, Translated
from fstcomb.combination.options import Options
from fstcomb.combination.preparation import check_systems, prepared
from fstcomb.errors import warn
from fstcomb.formats.paths import system_names
from fstcomb.formats.scfg import read_rules
from fstcomb.formats.trace import Traced
from fstcomb.text.segments import Hypothesis, Segment
from fstcomb.translation.bitext import LONGEST_SENTENCE
from fstcomb.translation.model import LM_FILE, Model
from fstcomb.translation.rules import RuleStore
from fstcomb.wfst.lattice import Lattice

REDECODED = "(re-decoded)"
"""The re-decoder, as a system among the others."""


class Material(NamedTuple):
    """An input, with all that the translator and the other systems know of it."""

    model: Model
    lm_path: str
    knowledge: Knowledge
    systems: list[str]
    corpus: list[Evidence]

    @classmethod
    def read(
        cls,
        folder: str | Path,
        model: Model,
        lines: Sequence[str],
        traces: Sequence[str],
        tables: Sequence[str] = (),
        encoding: str | None = None,
    ) -> "Material":
        base = StoredCounts(model.store, str(folder))
        links = link_counts(base)
        loaded = load_traces(traces, lines, model, links, encoding)
        systems = [trace.engine for trace in loaded]
        whole = dict(zip(system_names(tables), map(_whole_table, tables), strict=True))
        knowledge = Knowledge(base, Lexicon.of(links), whole, model.layers[-1].search.table_limit)
        corpus = gather_evidence(loaded, lines, model)
        if long := [evidence.segment.id for evidence in corpus if evidence.is_too_long]:
            warn(
                f"lines of over {LONGEST_SENTENCE} words are not re-decoded: "
                f"{len(long):,}, the first being line {long[0]}"
            )
        return cls(model, str(Path(folder, LM_FILE).absolute()), knowledge, systems, corpus)

    def selection_options(self, options: Options) -> Options:
        return replace(options, method="select", lm=options.lm or self.lm_path)

    def settings(
        self, tuned: Settings | None, without: Sequence[str], given: Mapping[str, Any]
    ) -> Settings:
        """Return the tuned settings, or else estimate some, with a user's changes to them."""
        stages = (tuned.stages if tuned else frozenset(STAGES)).difference(without)
        firsts = [evidence.firsts() for evidence in self.corpus]
        if tuned:
            check_systems(self.systems, tuned.systems)
        systems = tuned.systems if tuned else prepared(firsts, (), None, {"method": "select"})
        selection = None
        if tuned and tuned.selection and "selection" in stages:
            stored = replace(
                tuned.selection, options=self.selection_options(tuned.selection.options)
            )
            selection = prepared(firsts, list(stored.system_weights), stored, dict(given))
        elif "selection" in stages:
            selection = prepared(
                firsts, (), None, {"method": "select", "lm": self.lm_path, **given}
            )
        start = tuned or Settings(stages=stages, systems=systems, selection=None)
        return replace(start, stages=stages, selection=selection)


class Combiner:
    """Re-decodes a segment, and then selects among the result and the systems' own."""

    def __init__(self, material: Material, settings: Settings) -> None:
        self._settings, self._writing = settings, material.model.target
        self._tables = Tables(material.knowledge, material.corpus, settings)
        self._redecoder = Redecoder(material.model, material.knowledge.lexicon, settings)
        self.features = list(self._redecoder.weights)

    def __call__(self, evidence: Evidence, request: Request) -> Translated:
        translated = (self._heaviest if evidence.is_too_long else self._redecoded)(
            evidence, request
        )
        if not self._settings.selection:
            return translated
        segment = with_redecoded(evidence, translated.hypotheses[0].text)
        chosen = Decoder(self._settings.selection)(segment).result.text
        return translated._replace(hypotheses=[Traced(chosen)])

    def _redecoded(self, evidence: Evidence, request: Request) -> Translated:
        table = self._tables.table(evidence)
        found, lattice = self._redecoder.translations(evidence, table, request.nbest, request.paths)
        words = [translation.words for translation in found]
        texts = spelled(words, evidence.outputs, self._writing, self._settings.systems)
        hypotheses = []
        for text, translation in zip(texts, found, strict=True):
            blocks = (Block(step.target, step.source) for step in translation.derivation())
            phrases = traced_phrases(blocks, len(evidence.words), translation.words)
            hypotheses.append(
                Traced(text, phrases, -translation.score, translation.features.tolist())
            )
        return Translated(evidence.source.forms, hypotheses, lattice)

    def _heaviest(self, evidence: Evidence, _: Request) -> Translated:
        weights = self._settings.systems.system_weights
        text = max(
            evidence.firsts().hypotheses,
            key=lambda hypothesis: (
                bool(hypothesis.text.strip()),
                weights.get(hypothesis.system, 0),
            ),
        ).text
        only = Traced(text, (), 0.0, [0.0] * len(self.features))
        return Translated(evidence.source.forms, [only], Lattice.of(text))


def with_redecoded(evidence: Evidence, text: str) -> Segment:
    segment = evidence.firsts()
    return segment._replace(hypotheses=(Hypothesis(REDECODED, text), *segment.hypotheses))


def _whole_table(path: str) -> StoredCounts:
    store = Model.open(path).store if Path(path).is_dir() else RuleStore.of(read_rules(path))
    return StoredCounts(store, path)
