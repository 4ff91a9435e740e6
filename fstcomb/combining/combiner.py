"""One segment in, one result out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

import numpy as np

from fstcomb.build.acceptors.constraints import Constraints
from fstcomb.build.combination import agreement, bordered_seams, network
from fstcomb.build.search import Search
from fstcomb.build.segment import PreparedSegment
from fstcomb.combining.borrowings import borrowings
from fstcomb.combining.choice import Choice, best_joinings, choose
from fstcomb.combining.outcome import Outcome
from fstcomb.combining.provenance import (
    SEGMENT_FEATURES,
    AlignedHypothesis,
    Output,
    Writer,
    segment_features,
    writer_of,
)
from fstcomb.combining.rescoring import rescored
from fstcomb.hypotheses.pool import Tokenized
from fstcomb.hypotheses.speakers import with_speakers
from fstcomb.hypotheses.spelling import START, in_one_case
from fstcomb.model.builtin import confidence_coefficients
from fstcomb.model.model import Model
from fstcomb.scorers.scorer import Scorer
from fstcomb.text.results import CUT_OFF, Candidate, Result
from fstcomb.text.segments import Segment
from fstcomb.text.symbols import CUT, EPSILON, render
from fstcomb.tuning.perceptron import logistic
from fstcomb.wfst.arcs import chain
from fstcomb.wfst.lattice import from_table, to_table


class Decoded(NamedTuple):
    text: str
    outputs: list[Output]
    candidates: tuple[Candidate, ...] = ()
    verdicts: Sequence[tuple[str, float]] = ()
    """Each text that a scorer saw, and its score."""


@dataclass(frozen=True)
class Combiner:
    model: Model
    constraints: Constraints = field(default_factory=Constraints)
    rerank: bool = True
    with_words: bool = False
    with_hypotheses: bool = False
    candidates: int = 0
    scorer: Scorer | None = None

    def __call__(self, segment: Segment) -> Outcome:
        prepared = PreparedSegment(segment, self.model, self.constraints, bool(self.scorer))
        hypotheses, screened, fixed = prepared.hypotheses, tuple(prepared.screened), prepared.fixed
        set_aside = tuple({system: None for system, why in screened if why not in CUT_OFF})
        wants_more = self.with_words or self.candidates or self.constraints.binds(segment.source)
        if not hypotheses or (fixed and not wants_more):
            text = fixed.text if fixed else ""
            return Outcome(Result(id=segment.id, text=text, set_aside=set_aside, screened=screened))
        text, outputs, candidates, verdicts = self.decode(prepared)
        rules = prepared.rules
        warnings = rules.warnings + [
            f"nothing that the systems offer satisfies {rule.name}"
            for output, own in zip(outputs, rules.by_part, strict=True)
            for rule in own.users
            if not rule.accepts(output.labels)
        ]
        warnings += [
            f"only reranking can respell the output to satisfy {acceptor.name}"
            for acceptor in (() if self.rerank else self.constraints.acceptors)
            for own in outputs
            if acceptor.respelled(own.pieces, own.keys, own.search.speller) != own.pieces
        ]
        keys = [key for output in outputs for key in output.keys]
        coefficients = confidence_coefficients(self.model) if self.with_words else {}
        words = [
            w for o in outputs if coefficients and o.labels for w in o.words(coefficients["word"])
        ]
        result = Result(
            id=segment.id,
            text=text,
            is_new=all(keys != hypothesis.tokens.keys for hypothesis in hypotheses),
            confidence=self._confidence(outputs) if words else None,
            words=tuple(with_speakers(words, segment, self.model.system_weights)),
            candidates=candidates,
            set_aside=set_aside,
            warnings=tuple(warnings),
            screened=screened,
        )
        if not self.with_hypotheses:
            return Outcome(result, rules.offered)
        aligned = _aligned(outputs, {seen.rstrip(): score for seen, score in verdicts})
        verdict = dict(verdicts).get(text)
        return Outcome(result, rules.offered, aligned, borrowings(outputs), verdict)

    def decode(self, prepared: PreparedSegment) -> Decoded:
        searches, rules = prepared.searches, prepared.rules
        if fixed := prepared.fixed:
            system = fixed.system if fixed.system == self.model.passthrough else None
            outputs = [Output(search, *search.pool.written_by(system)) for search in searches]
            given, asks = prepared.segment, self.scorer if self.candidates else None
            [score] = asks(given.source, [fixed.text], given.id) if asks else [0.0]
            return Decoded(fixed.text, outputs, self._only(fixed.text, score))
        if not self.rerank:
            outputs = _shortest_path(prepared)
            return Decoded(_text(outputs), outputs, self._only(_text(outputs)))
        if self.scorer:
            scored = rescored(prepared, self.scorer, self._spelled)
            best = (
                Candidate(text=each.text, score=each.score) for each in scored[: self.candidates]
            )
            verdicts = [(each.text, each.score) for each in scored]
            return Decoded(scored[0].text, scored[0].outputs, tuple(best), verdicts)
        pairs = zip(searches, rules.by_part, strict=True)
        choices = [choose(search, own, self.candidates or 1) for search, own in pairs]
        joinings = best_joinings([[c.score for c in own] for own in choices], self.candidates or 1)
        ranks = [list(map(list.__getitem__, choices, joining)) for joining in joinings]
        spelled = [list(map(self._spelled, searches, rank)) for rank in ranks]
        texts = list(map(_text, spelled))
        if len(searches) == 1 and ranks[0][0].is_verbatim:
            texts[0] += _writer(searches[0], ranks[0][0]).tokens.trailing
        scores = (sum(choice.score for choice in rank) for rank in ranks)
        candidates = [
            Candidate(text=t, score=round(s, 4)) for t, s in zip(texts, scores, strict=True)
        ]
        return Decoded(texts[0], spelled[0], tuple(candidates[: self.candidates]))

    def _only(self, text: str, score: float = 0.0) -> tuple[Candidate, ...]:
        return (Candidate(text=text, score=score),)[: self.candidates]

    def _spelled(self, search: Search, choice: Choice) -> Output:
        pieces = _writer(search, choice).tokens.pieces if choice.is_verbatim else None
        output = Output(search, choice.labels, pieces)
        if pieces is None and search.witnessed is not None and choice.row is not None:
            output.pieces = in_one_case(search.pool, choice.row, output.pieces)
        if not (search.splices or search.keeps_bytes or "".join(output.pieces).isprintable()):
            words = [START, *output.keys], output.keys, output.pieces
            output.pieces = list(map(search.speller.without_quirks, *words))
        for acceptor in self.constraints.acceptors:
            output.pieces = acceptor.respelled(output.pieces, output.keys, search.speller)
        return output

    def _confidence(self, outputs: Sequence[Output]) -> float:
        coefficients = confidence_coefficients(self.model)["segment"]
        features = segment_features(np.vstack([o.word_features for o in outputs if o.labels]))
        return round(
            float(logistic(features @ [coefficients[name] for name in SEGMENT_FEATURES])), 4
        )


def _text(outputs: Sequence[Output]) -> str:
    return "".join([piece for output in outputs for piece in output.pieces])


def _writer(search: Search, choice: Choice) -> Tokenized:
    """Return the hypothesis whose way of writing a row has the most weight."""
    votes: dict[str, float] = {}
    writers = {}
    for hypothesis, row, weight in zip(
        search.pool.hypotheses, search.pool.rows, search.spelling_weights, strict=True
    ):
        if row == choice.row:
            votes[hypothesis.text] = votes.get(hypothesis.text, 0) + weight
            writers[hypothesis.text] = hypothesis
    return writers[max(votes, key=votes.__getitem__)]


def _shortest_path(segment: PreparedSegment) -> list[Output]:
    """Decode network ∘ agreement ∘ UNK ∘ LM, just as the commands do."""
    composed = segment.searches[0].with_lm(network(segment) @ agreement(segment), exactly=True)
    composed = from_table(to_table(composed))  # Arcs in a file's order, so that ties fall alike.
    symbols, keys = composed.best("input").symbols, composed.best("output").symbols
    pieces = (render(["x"] * bool(at) + [s])[bool(at) :] for at, s in enumerate(symbols))
    if segment.border == EPSILON:
        keys = (from_table(chain(keys)) @ bordered_seams(segment)).best("output").symbols
    parts: list[list[str]] = [[]]
    for key in keys:
        parts.append([]) if key == CUT else parts[-1].append(key)
    return [
        Output(search, [search.pool.labels[key] for key in own], list(islice(pieces, len(own))))
        for search, own in zip(segment.searches, parts, strict=True)
    ]


def _aligned(outputs: Sequence[Output], verdicts: Mapping[str, float]) -> list[AlignedHypothesis]:
    """Join each hypothesis's parts."""
    joined: dict[Writer, AlignedHypothesis] = {}
    before = 0
    for output in outputs:
        writers = map(writer_of, output.search.pool.hypotheses)
        for writer, part in zip(writers, output.aligned_hypotheses(), strict=True):
            whole = joined.setdefault(writer, part._replace(pieces=[], links=[], matches=[]))
            whole.pieces.extend(part.pieces)
            whole.links.extend(link if link < 0 else link + before for link in part.links)
            whole.matches.extend(part.matches)
        before += len(output.labels)
    return [each._replace(verdict=verdicts.get("".join(each.pieces))) for each in joined.values()]
