"""What the systems did with each segment, in the translator's words."""

from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from fstcomb.formats.translations.nbest import weighted
from fstcomb.formats.translations.trace import Trace, Traced, TracedSegment
from fstcomb.hypotheses.pool import Tokenized, gather
from fstcomb.methods.glass_box.blocks import Block, covering, joined
from fstcomb.methods.glass_box.counts import Pair, Words
from fstcomb.methods.glass_box.wording import Wording
from fstcomb.text.results import Candidate
from fstcomb.text.segments import Hypothesis, Segment
from fstcomb.text.symbols import escape
from fstcomb.text.tokens import Tokens
from fstcomb.translation.bitext import LONGEST_SENTENCE
from fstcomb.translation.model import TranslationModel

_SHARPNESS = 0.5  # An engine's costs overstate how sure it is of the first in its list.


class SystemOutput(NamedTuple):
    hypothesis: Hypothesis
    words: Words
    blocks: list[Block]


class Evidence(NamedTuple):
    source: Wording
    segment: Segment
    """Each system's translations as it wrote them, best first."""
    outputs: list[SystemOutput]
    """Those that are neither blank nor runaway."""
    uses: dict[str, dict[Pair, float]]
    """For each system, the share of its translations that each phrase pair is part of."""

    @property
    def words(self) -> Words:
        return self.source.words

    @property
    def is_too_long(self) -> bool:
        return len(self.words) > LONGEST_SENTENCE

    def usual_length(self) -> float:
        return median(len(output.words) for output in self.outputs)

    def hypotheses(self) -> list[Tokenized]:
        """Return the outputs for a pool whose keys are the translator's words."""
        return [
            Tokenized(system, share, Tokens([], list(map(escape, words)), ""))
            for (system, _, share, *_), words, _ in self.outputs
        ]

    def firsts(self) -> Segment:
        """Return the segment with just the best translation of each system."""
        best = {h.system: h._replace(share=1.0) for h in reversed(self.segment.hypotheses)}
        return self.segment._replace(hypotheses=tuple(reversed(best.values())))


def gather_evidence(
    traces: Sequence[Trace], lines: Sequence[str], model: TranslationModel
) -> list[Evidence]:
    return [
        _evidence(str(n + 1), line, {t.engine: t.segments[n] for t in traces}, model)
        for n, line in enumerate(lines)
    ]


def _evidence(
    id: str, line: str, traced: dict[str, TracedSegment], model: TranslationModel
) -> Evidence:
    source = Wording.of_source(model, line)
    hypotheses = (h for system, own in traced.items() for h in _shared(system, own.hypotheses))
    segment = Segment(id, tuple(hypotheses), source=line)
    starts = {system: source.boundaries(own.words) or [] for system, own in traced.items()}
    paths = {(s, path.text): path for s, own in traced.items() for path in own.hypotheses[::-1]}
    outputs, uses = [], {system: dict[Pair, float]() for system in traced}
    for hypothesis in gather(segment)[0] if 0 < len(source.words) <= LONGEST_SENTENCE else ():
        system, text, share, *_ = hypothesis.origin
        target = Wording.of_target(model, text)
        carried = _blocks(paths[system, text], starts[system], target)
        blocks = covering(carried, len(source.words), len(target.words))
        outputs.append(SystemOutput(hypothesis.origin, target.words, blocks))
        for (start, end), span in joined(blocks, len(source.words)):
            pair = span, target.words[start:end]
            uses[system][pair] = uses[system].get(pair, 0.0) + share
    return Evidence(source, segment, outputs, uses)


def _shared(system: str, listed: Sequence[Traced]) -> tuple[Hypothesis, ...]:
    """Share a system's vote by its costs or, where it gives none, by rank."""
    costs = (rank if traced.cost is None else traced.cost for rank, traced in enumerate(listed))
    pairs = zip(listed, costs, strict=True)
    return weighted(system, [Candidate(text=t.text, score=-_SHARPNESS * c) for t, c in pairs])


def _blocks(traced: Traced, starts: Sequence[int], target: Wording) -> list[Block]:
    """Carry an engine's phrases over to our words. Some may be left with none on one side."""
    bounds = target.boundaries([phrase.text for phrase in traced.phrases]) or []
    blocks = (
        Block((low, high), (starts[start], starts[end]))
        for ((start, end), *_), low, high in zip(traced.phrases, bounds, bounds[1:], strict=False)
    )
    return [block for block in blocks if all(start < end for start, end in block)]
