"""All the constraints of a run, and the rules that they make for one segment."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import reduce
from itertools import zip_longest
from operator import matmul

from fstcomb.build.acceptors.foreign import ForeignAcceptor, ForeignRule
from fstcomb.build.acceptors.form import form_rules
from fstcomb.build.acceptors.placeholders import (
    Frames,
    branch_rules,
    has_placeholders,
    source_rules,
)
from fstcomb.build.acceptors.rules import Occurrences, Phrase, Rule
from fstcomb.build.acceptors.terms import Glossary, Keys, Terms, spellings
from fstcomb.build.acceptors.words import word_rules
from fstcomb.build.search import Search
from fstcomb.errors import InputError, warn
from fstcomb.hypotheses.pool import Pool
from fstcomb.text.segments import Segments
from fstcomb.wfst.lattice import from_table


@dataclass
class Rules:
    """For one segment, or one part of a long one."""

    users: list[Rule] = field(default_factory=list)
    for_all: list[Rule] = field(default_factory=list)
    for_splices: list[Rule] = field(default_factory=list)

    def broken_by(self, labels: Sequence[int], is_whole: bool) -> list[Rule]:
        rules = [*self.users, *self.for_all, *(() if is_whole else self.for_splices)]
        return [rule for rule in rules if not rule.accepts(labels)]

    def best_whole(self, search: Search) -> int:
        """Return the best row among those that break fewest rules, counting the user's first."""
        scores = search.whole_scores().tolist()

        def faults(row: int) -> tuple[int, int, float]:
            labels = search.pool.sequences[row]
            users, form = (
                sum(not r.accepts(labels) for r in rs) for rs in (self.users, self.for_all)
            )
            return users, form, -scores[row]

        return min(search.pool.whole_rows, key=faults)


@dataclass
class SegmentRules:
    by_part: list[Rules]
    offered: list[str] = field(default_factory=list)
    """The required terms that some system wrote here."""
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Constraints:
    form: bool = True
    required: Terms = field(default_factory=Terms)
    forbidden: Terms = field(default_factory=Terms)
    glossary: Glossary = field(default_factory=lambda: Glossary({}))
    acceptors: Sequence[ForeignAcceptor] = ()
    lang: str | None = None
    """With it, terms match their inflected forms."""

    @property
    def has_users_rules(self) -> bool:
        return bool(self.required or self.forbidden or self.glossary or self.acceptors)

    def binds(self, source: str | None) -> bool:
        """Tell whether even a line on which all systems agree has to be checked."""
        return self.has_users_rules or (self.form and has_placeholders(source))

    def check_source(self, segments: Segments) -> None:
        if not self.glossary or not len(segments):
            return
        if all(segment.source is None for segment in segments):
            raise InputError("a glossary applies by the source text\nGive it with --source.")
        sources = (segment.source or "" for segment in segments)
        if not any(self.glossary.required_by(s, inflected=bool(self.lang)) for s in sources):
            warn("the source has none of the glossary's terms; its first column should hold them")

    def rules(self, searches: Sequence[Search], source: str | None) -> SegmentRules:
        frames, warnings = source_rules(searches, source) if self.form and source else ([], [])
        found = SegmentRules([], warnings=warnings)
        for search, frame, words in zip_longest(searches, frames, word_rules(searches)):
            rules = self._local_rules(search, len(searches) > 1, frame)
            if search.keeps_words:
                rules.for_all += words.for_all
                rules.for_splices += words.for_splices
            found.by_part.append(rules)
        possible = (
            term for each in searches for term in self.required.within(each.pool.labels, self.lang)
        )
        for term in dict.fromkeys(possible) if self.required else ():
            if _require({term: self.required.written[term]}, searches, found.by_part, self.lang):
                found.offered.append(self.required.written[term])
        if source and self.glossary:
            # What only looks like a form of a source term counts where a system took it for one.
            sure = self.glossary.required_by(source)
            for targets in self.glossary.required_by(source, inflected=bool(self.lang)):
                if not _require(targets, searches, found.by_part, self.lang) and targets in sure:
                    found.warnings.append(f"no system offers the glossary's term {_named(targets)}")
        for search, rules in zip(searches, found.by_part, strict=True):
            if self.has_users_rules and _needs_free_splices(search, rules.users):
                search.splice_freely()
                found.warnings.append("only an unwitnessed splice obeys your constraints; read it")
        return found

    def _local_rules(self, search: Search, is_part: bool, frames: Frames | None) -> Rules:
        pool = search.pool
        rules = Rules()
        if self.form and search.keeps_form:
            faithful = frames.rows if frames else ()
            rules = Rules([], *form_rules(pool, is_part, faithful, search.spells_numbers))
        if frames:
            rules.users.append(frames)
        elif self.form and search.keeps_words:
            rules.for_splices += branch_rules(pool)
        for term in self.forbidden.within(pool.labels, self.lang) if self.forbidden else ():
            name = f"the ban on {self.forbidden.written[term]!r}"
            rules.users.append(Occurrences(name, _phrases([term], pool, self.lang), 0, 0))
        rules.users += (ForeignRule(each, pool.symbols, search.speller) for each in self.acceptors)
        for rule in rules.users:
            _favour(rule, search)
        return rules


def _needs_free_splices(search: Search, rules: Sequence[Rule]) -> bool:
    """A user's own constraint comes before the witnesses, if they cannot both be had."""
    pool = search.pool
    if any(all(rule.accepts(labels) for rule in rules) for labels in pool.sequences):
        return False
    if not search.splices or not search.witnessed:
        return False
    free = copy(search)
    free.splice_freely()
    tables = search.witnessed, free.network.table(free.network.shares)
    acceptors = [rule.acceptor(pool.symbols) for rule in rules]
    fail_safely, fail_freely = (reduce(matmul, acceptors, from_table(t)).is_empty for t in tables)
    return fail_safely and not fail_freely


def _require(
    targets: dict[Keys, str], searches: Sequence[Search], by_part: list[Rules], lang: str | None
) -> bool:
    """Require one of the terms in each part where the hypothesis that uses them most has one.

    Two hypotheses may have the same occurrence in different parts, so only one is followed.
    """
    name = f"the required term {_named(targets)}"
    wanted = [Occurrences(name, _phrases(targets, each.pool, lang), 1, None) for each in searches]
    places: dict[int, list[int]] = defaultdict(list)
    for part, (search, rule) in enumerate(zip(searches, wanted, strict=True)):
        pool = search.pool
        for hypothesis, row in zip(pool.hypotheses, pool.rows, strict=True) if rule.phrases else ():
            if rule.accepts(pool.sequences[row]):
                places[id(hypothesis.origin)].append(part)
    for part in max(places.values(), key=len, default=[]):
        _favour(wanted[part], searches[part])
        by_part[part].users.append(wanted[part])
    return bool(places)


def _favour(rule: Rule, search: Search) -> None:
    """Make the best hypothesis that obeys a rule a backbone, so that no pruning can lose it."""
    rows = (-search.whole_scores()).argsort(kind="stable").tolist()
    row = next((row for row in rows if rule.accepts(search.pool.sequences[row])), None)
    if row is not None and row != rows[0] and row not in search.favoured:
        search.favoured.append(row)


def _phrases(terms: Iterable[Keys], pool: Pool, lang: str | None) -> set[Phrase]:
    possible = (keys for term in terms for keys in spellings(term, pool.labels, lang))
    return {tuple(pool.labels[key] for key in term) for term in possible}


def _named(targets: dict[Keys, str]) -> str:
    return " or ".join(map(repr, targets.values()))
