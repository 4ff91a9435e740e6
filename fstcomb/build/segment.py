"""One segment as the builders take it: cut into parts, each with its search and its rules."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from fstcomb.build.acceptors.constraints import Constraints, SegmentRules
from fstcomb.build.acceptors.sources import take_constraints
from fstcomb.build.bins import Network
from fstcomb.build.method import method_of, model_for
from fstcomb.build.search import Search
from fstcomb.errors import InputError
from fstcomb.formats.memory import corpus_of
from fstcomb.hypotheses.pool import Tokenized, gather
from fstcomb.model.model import Model
from fstcomb.text.lazy import cached_property
from fstcomb.text.segments import Segment
from fstcomb.text.symbols import CUT, EPSILON
from fstcomb.text.tokens import Tokens, tokenize
from fstcomb.wfst.arcs import ArcTable, chain, concatenated
from fstcomb.wfst.lattice import Lattice, from_table, to_table

_LONGEST_CONSTRAINED = 2000


class PreparedSegment:
    """Everything is worked out when it is first needed, and then serves every builder."""

    def __init__(
        self, segment: Segment, model: Model, constraints: Constraints, keeps_inputs: bool = False
    ) -> None:
        """``keeps_inputs`` asks that each hypothesis stay a path, whatever sentences it merges."""
        # What a constraint asks for, too, may be in one hypothesis alone.
        self._keeps_inputs = keeps_inputs or constraints.binds(segment.source)
        self.segment, self.model, self.constraints = segment, model, constraints
        self.hypotheses, self.screened = gather(segment, *model.options.gathering)
        self._passthrough = model.passthrough
        passed = [each for each in self.hypotheses if each.system == model.passthrough][:1]
        # A system passes through for its words, which may still need the others' case.
        if passed and not self._keeps_inputs and method_of(model.options).respells(passed, model):
            self.hypotheses, self._passthrough = passed, None

    @property
    def searches(self) -> list[Search]:
        """One for each part."""
        return self._parts[0]

    @property
    def rules(self) -> SegmentRules:
        return self._parts[1]

    @cached_property
    def _parts(self) -> tuple[list[Search], SegmentRules]:
        """The rules steer the searches. A user's acceptor has to see the segment in one piece."""
        method, hypotheses = method_of(self.model.options), self.hypotheses
        parts: list[Sequence[Tokenized]] = [hypotheses] if hypotheses else []
        if parts and not self.constraints.acceptors:
            parts = method.cut(hypotheses, self.model, self._keeps_inputs)
        elif any(len(hypothesis.tokens.keys) > _LONGEST_CONSTRAINED for hypothesis in hypotheses):
            raise InputError(
                f"segment {self.segment.id} is over the limit of {_LONGEST_CONSTRAINED:,} tokens "
                "for --constraint\nSplit it into several lines, or use --require and --forbid."
            )
        searches = [method.search(part, self.model) for part in parts]
        return searches, self.constraints.rules(searches, self.segment.source)

    @cached_property
    def fixed(self) -> Tokenized | None:
        """The hypothesis to output as it is: the one that all wrote, or that passes through."""
        hypotheses, system = self.hypotheses, self._passthrough
        agree = hypotheses and all(each.tokens is hypotheses[0].tokens for each in hypotheses)
        if agree and not method_of(self.model.options).respells(hypotheses, self.model):
            return hypotheses[0]
        fixed = next((each for each in hypotheses if each.system == system), None)
        if fixed and self.constraints.binds(self.segment.source):
            for search, own in zip(self.searches, self.rules.by_part, strict=True):
                if not all(rule.accepts(search.pool.written_by(system)[0]) for rule in own.users):
                    return None
        return fixed

    @cached_property
    def line(self) -> Tokens | None:
        """The only path of every automaton, if there is nothing to choose."""
        return self.fixed.tokens if self.fixed else None if self.hypotheses else tokenize("")

    @cached_property
    def networks(self) -> list[Network]:
        """Each part's, with a path for every input."""
        missing = ([] if s.witnessed else s.network.missing_rows() for s in self.searches)
        pairs = zip(self.searches, missing, strict=True)
        return [search.network.with_whole(rows, search.row_weights) for search, rows in pairs]

    @cached_property
    def tables(self) -> list[ArcTable]:
        pairs = zip(self.searches, self.networks, strict=True)
        return [network.table(search.arc_costs(network)) for search, network in pairs]

    @cached_property
    def border(self) -> str:
        """Sentences show by themselves where they end, so only other parts need a symbol."""
        return EPSILON if any(search.witnessed for search in self.searches) else CUT

    @cached_property
    def keys(self) -> list[str]:
        """One table for all the automata, since OpenFst's tools compose only equal tables."""
        keys = [key for search in self.searches for key in search.pool.symbols]
        keys += self.line.keys if self.line else [self.border] * (len(self.searches) > 1)
        return list(dict.fromkeys([EPSILON, *keys]))

    def joined(self, acceptors: Iterable[Lattice]) -> Lattice:
        """Return the parts' acceptors in a row. They are not asked for if the line is fixed."""
        tables = [chain(self.line.keys)] if self.line else list(map(to_table, acceptors))
        whole = concatenated(tables, self.border, self.border)
        return from_table(whole.renumbered(self.keys, self.keys))


Hypotheses = Mapping[str, Any] | Sequence[Any] | PreparedSegment


def prepared_segment(hypotheses: Hypotheses, given: Mapping[str, Any]) -> PreparedSegment:
    """Take a builder's arguments. A run prepares its segments itself, with its corpus's model."""
    if isinstance(hypotheses, PreparedSegment):
        return hypotheses
    if isinstance(hypotheses, str):
        raise InputError("a builder takes several hypotheses\nGive a list, or a dict by system.")
    options = dict(given)
    constraints, model = take_constraints(options), options.pop("model", None)
    source, scores = options.pop("source", None), options.pop("scores", None)
    corpus = corpus_of(
        _one_each(hypotheses),
        source=None if source is None else [source],
        scores=None if scores is None else _one_each(scores),
        lower_is_better=options.pop("lower_is_better", False),
    )
    constraints.check_source(corpus)
    tuned = Model.load(model) if isinstance(model, str | Path) else model
    ready = model_for(corpus, corpus.systems, tuned, options)
    return PreparedSegment(next(iter(corpus)), ready, constraints)


def _one_each(given: Any) -> Any:
    """Return a corpus's lists, for one segment's values."""
    if isinstance(given, Mapping):
        return {name: [each] for name, each in given.items()}
    return [[each] for each in given]
