"""A whole segment's automata, as ``build`` exports them and ``--no-rerank`` decodes them."""

from collections.abc import Sequence
from functools import cached_property
from itertools import islice

from fstcomb.build.acceptors.constraints import Constraints, SegmentRules
from fstcomb.build.acceptors.product import constraint_acceptor
from fstcomb.build.bins import Network
from fstcomb.build.search import Search
from fstcomb.build.spelled_network import spelled_line, spelled_network, text_bins
from fstcomb.build.witnesses import with_sentences
from fstcomb.combining.provenance import Output
from fstcomb.errors import InputError
from fstcomb.formats.models.text_network import Parts
from fstcomb.hypotheses.pool import Tokenized, gather
from fstcomb.model.model import Model
from fstcomb.model.registry import method_of
from fstcomb.text.segments import Segment
from fstcomb.text.symbols import CUT, EPSILON, render
from fstcomb.text.tokens import tokenize
from fstcomb.wfst.arcs import ArcTable, chain, concatenated
from fstcomb.wfst.lattice import Lattice, from_table, minimal, to_table

_LONGEST_CONSTRAINED = 2000


def searches_of(
    segment: Segment, hypotheses: Sequence[Tokenized], model: Model, constraints: Constraints
) -> list[Search]:
    """Return a search for each part. A user's acceptor has to see the segment in one piece."""
    method = method_of(model.options)
    search = method.search
    if not constraints.acceptors:
        # What a constraint asks for may be in one hypothesis alone, which then must stay whole.
        parts = method.cut(hypotheses, model, constraints.binds(segment.source))
        return [search(part, model) for part in parts]
    if max(len(hypothesis.tokens.keys) for hypothesis in hypotheses) > _LONGEST_CONSTRAINED:
        raise InputError(
            f"segment {segment.id} is over the limit of {_LONGEST_CONSTRAINED:,} tokens for "
            "--constraint\nSplit it into several lines, or use --require and --forbid."
        )
    return [search(hypotheses, model)]


def fixed_hypothesis(
    hypotheses: Sequence[Tokenized],
    model: Model,
    searches: Sequence[Search] = (),
    rules: SegmentRules | None = None,
) -> Tokenized | None:
    """Return the hypothesis to output as it is: the one that all wrote, or that passes through."""
    if hypotheses and all(hypothesis.tokens is hypotheses[0].tokens for hypothesis in hypotheses):
        return hypotheses[0]
    fixed = next(
        (hypothesis for hypothesis in hypotheses if hypothesis.system == model.passthrough), None
    )
    for search, own in zip(searches, rules.by_part, strict=True) if fixed and rules else ():
        pool = search.pool
        rows = [
            row
            for m, row in zip(pool.hypotheses, pool.rows, strict=True)
            if m.system == model.passthrough
        ]
        if not all(rule.accepts(pool.sequences[rows[0]] if rows else []) for rule in own.users):
            return None
    return fixed


class Automata:
    def __init__(
        self, searches: Sequence[Search], rules: SegmentRules, fixed: Tokenized | None = None
    ) -> None:
        self.searches, self._rules = searches, rules
        # Sentences show by themselves where they end, and users' acceptors need not know of it.
        self._border = EPSILON if any(search.witnessed for search in searches) else CUT
        self._line = fixed.tokens if fixed else None if searches else tokenize("")

    @classmethod
    def of(cls, segment: Segment, model: Model, constraints: Constraints) -> "Automata":
        hypotheses, _ = gather(segment, model.options.lowercase)
        searches = searches_of(segment, hypotheses, model, constraints) if hypotheses else []
        rules = constraints.rules(searches, segment.source)
        return cls(searches, rules, fixed_hypothesis(hypotheses, model, searches, rules))

    def network(self) -> Lattice:
        if self._line:
            return self._exported(spelled_line(self._line))
        pairs = enumerate(zip(self.searches, self._networks, strict=True))
        tables = [spelled_network(search, network, not part) for part, (search, network) in pairs]
        return self._exported(concatenated(tables, EPSILON, self._border))

    def text_networks(self) -> Parts:
        if not all(search.has_bins for search in self.searches):
            raise InputError("paraphrase lattices have no bins\nChoose another format with --to.")
        if self._line:
            votes = sum(m.share for search in self.searches[:1] for m in search.pool.hypotheses)
            return [[[[(arc.input, votes)] for arc in spelled_line(self._line).labelled()]]]
        return [text_bins(search, not part) for part, search in enumerate(self.searches)]

    def constraints(self) -> Lattice:
        return self._joined(self._constraints)

    def seams(self) -> Lattice:
        return self._joined(self._seams)

    def agreement(self) -> Lattice:
        """Return agreement ∘ constraints ∘ seams."""
        if self._line:
            return self._joined([])
        scorers = map(_agreement, self.searches, self._tables, self._constraints)
        if self._border == EPSILON:
            scorers = map(Lattice.__matmul__, scorers, self._seams)
        return self._joined(list(scorers))

    def shortest_outputs(self) -> list[Output]:
        composed = self.searches[0].with_lm(self.network() @ self.agreement(), exactly=True)
        composed = from_table(
            to_table(composed)
        )  # Arcs in a file's order, so that ties fall alike.
        symbols = composed.best("input").symbols
        pieces = (render(["x"] * bool(at) + [s])[bool(at) :] for at, s in enumerate(symbols))
        parts: list[list[str]] = [[]]
        keys = composed.best("output").symbols
        if self._border == EPSILON:
            bordered = concatenated(list(map(to_table, self._seams)), EPSILON, CUT)
            keys = (from_table(chain(keys)) @ from_table(bordered)).best("output").symbols
        for key in keys:
            parts.append([]) if key == CUT else parts[-1].append(key)
        return [
            Output(
                search, [search.pool.labels[key] for key in keys], list(islice(pieces, len(keys)))
            )
            for search, keys in zip(self.searches, parts, strict=True)
        ]

    @cached_property
    def _networks(self) -> list[Network]:
        return [
            s.network
            if s.witnessed
            else s.network.with_whole(s.network.missing_rows(), s.row_weights)
            for s in self.searches
        ]

    @cached_property
    def _seams(self) -> list[Lattice]:
        if self._line:
            return []
        return list(map(_seams, self.searches, self._tables))

    @cached_property
    def _tables(self) -> list[ArcTable]:
        pairs = zip(self.searches, self._networks, strict=True)
        return [network.table(search.arc_costs(network)) for search, network in pairs]

    @cached_property
    def _constraints(self) -> list[Lattice]:
        if self._line:
            return []
        return list(map(constraint_acceptor, self._rules.by_part, self.searches, self._tables))

    @cached_property
    def _keys(self) -> list[str]:
        """One table for all the automata, since OpenFst's tools compose only equal tables."""
        keys = [key for search in self.searches for key in search.pool.symbols]
        keys += self._line.keys if self._line else [self._border] * (len(self.searches) > 1)
        return list(dict.fromkeys([EPSILON, *keys]))

    def _exported(self, network: ArcTable) -> Lattice:
        return from_table(network.renumbered(network.input_symbols, self._keys))

    def _joined(self, parts: list[Lattice]) -> Lattice:
        tables = [chain(self._line.keys)] if self._line else list(map(to_table, parts))
        return from_table(
            concatenated(tables, self._border, self._border).renumbered(self._keys, self._keys)
        )


def _seams(search: Search, along: ArcTable) -> Lattice:
    if not search.witnessed:
        return from_table(along).scaled(0)
    inputs = (search.pool.sequences[row] for row in search.pool.whole_rows)
    return minimal(from_table(with_sentences(search.witnessed, inputs)))


def _agreement(search: Search, along: ArcTable, constraints: Lattice) -> Lattice:
    agreement = search.agreement(along)
    return agreement @ constraints if agreement else constraints
