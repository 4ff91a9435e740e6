"""Glass-box combination of one segment: re-decode it, and then select."""

from fstcomb.combining.combiner import Combiner
from fstcomb.formats.translations.trace import Traced
from fstcomb.methods.glass_box.blocks import Block, traced_phrases
from fstcomb.methods.glass_box.evidence import Evidence
from fstcomb.methods.glass_box.length import at_systems_length
from fstcomb.methods.glass_box.redecoder import Redecoder
from fstcomb.methods.glass_box.settings import Settings
from fstcomb.methods.glass_box.spelling import spelled
from fstcomb.methods.glass_box.tables import PhraseTables
from fstcomb.methods.glass_box.traced_input import TracedInput
from fstcomb.methods.glass_box.tracing import DecodingJob, Translated
from fstcomb.text.segments import Hypothesis, Segment
from fstcomb.wfst.lattice import Lattice

REDECODED = "(re-decoded)"
"""The re-decoder, as a system among the others."""


class GlassBox:
    def __init__(self, traced: TracedInput, settings: Settings) -> None:
        self._settings, self._orthography = settings, traced.model.target
        self._tables = PhraseTables(traced.knowledge, traced.corpus, settings)
        if "words" not in settings.weights:
            settings = at_systems_length(traced, self._tables, settings)
        self.redecoder = Redecoder(traced.model, traced.knowledge.lexicon, settings)
        self.files = settings.selection.options.files if settings.selection else []
        self.features = list(self.redecoder.weights)

    def __call__(self, evidence: Evidence, request: DecodingJob) -> Translated:
        if evidence.is_too_long:
            translated = self._heaviest(evidence)
        else:
            translated = self._redecoded(evidence, request)
        if not self._settings.selection:
            return translated
        segment = with_redecoded(evidence, translated.hypotheses[0].text)
        chosen = Combiner(self._settings.selection)(segment).result.text
        return translated._replace(hypotheses=[Traced(chosen)])

    def _redecoded(self, evidence: Evidence, request: DecodingJob) -> Translated:
        table = self._tables.table(evidence)
        found, lattice = self.redecoder.translations(evidence, table, request.nbest, request.paths)
        words = [translation.words for translation in found]
        texts = spelled(words, evidence.outputs, self._orthography, self._settings.systems)
        hypotheses = []
        for text, translation in zip(texts, found, strict=True):
            blocks = (Block(step.target, step.source) for step in translation.derivation())
            phrases = traced_phrases(blocks, len(evidence.words), translation.words)
            hypotheses.append(
                Traced(text, phrases, -translation.score, translation.features.tolist())
            )
        return Translated(evidence.source.forms, hypotheses, lattice)

    def _heaviest(self, evidence: Evidence) -> Translated:
        weights = self._settings.systems.system_weights
        firsts = evidence.firsts().hypotheses
        text = max(firsts, key=lambda h: (bool(h.text.strip()), weights.get(h.system, 0))).text
        only = Traced(text, (), 0.0, [0.0] * len(self.features))
        return Translated(evidence.source.forms, [only], Lattice.of(text))


def with_redecoded(evidence: Evidence, text: str) -> Segment:
    segment = evidence.firsts()
    return segment._replace(hypotheses=(Hypothesis(REDECODED, text), *segment.hypotheses))
