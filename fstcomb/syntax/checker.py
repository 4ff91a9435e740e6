"""Faults of grammar, as failures of unification (Ma and McKeown, §7).

A parse is cut into elementary trees and put together again. A node's bottom features come from
below it, and its top features from the rule that joins it to its mother. Substitution unifies a
site's top with the root of an initial tree. Adjunction splits a node: its bottom meets the foot of
the auxiliary tree, and its top meets the root. At the end, each node's top meets its bottom.

Features are flat, so all this can run from the words upwards, keeping for each feature structure
only its reading with the fewest failures. That is exact, and linear in the length of the sentence.
"""

from collections.abc import Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from fstcomb.formats.annotations.penn import ROOT, Tree
from fstcomb.resources import resource
from fstcomb.syntax.elementary import ElementaryTree, decompose
from fstcomb.syntax.grammar import ANY, DEPENDENT, HEAD, MOTHER, Features, Grammar, Production, Slot
from fstcomb.syntax.lexicon import inflector, readings


class Fault(NamedTuple):
    feature: str
    words: tuple[str, ...]
    """The words that clash, in their order."""
    rule: str


class _Joint(NamedTuple):
    """Where two elementary trees meet, or without a dependent, where a trunk grows by a node."""

    mother: str
    head: str
    dependent: str | None = None
    before_head: bool = False
    substitutes: bool = False


class _Unified(NamedTuple):
    features: Features
    failures: tuple[tuple[Slot, Slot, str], ...]
    inherited: tuple[tuple[int, int], ...]
    """The mother's features whose values came from the dependent, and from which of its own."""


class _Reading(NamedTuple):
    failures: tuple[tuple[int, int, int, str], ...]
    """For each, a feature, the positions of two words, and a rule."""
    sources: Mapping[int, int]
    """The word that a feature's value came from, where that is not the anchor."""

    @property
    def badness(self) -> tuple[int, int]:
        # "The dog bark" has one fault in any reading. Blame the feature that is declared first.
        return len(self.failures), sum(failure[0] for failure in self.failures)


class Checker:
    def __init__(self, rules: str | Path) -> None:
        self._grammar = Grammar(rules)
        inflector()
        self._rules_at = cache(self._find_rules)
        self._unified = lru_cache(maxsize=200_000)(self._unify)

    def faults(self, tree: Tree) -> list[Fault]:
        """Return the faults of the reading that has fewest, from left to right."""
        found = []
        for sentence in tree.children if tree.label == ROOT else [tree]:
            derivation = decompose(Tree(ROOT, (sentence,)))
            best = min(self._derive(derivation).values(), key=lambda reading: reading.badness)
            words = sentence.words() if best.failures else []
            for feature, *pair, rule in sorted(best.failures, key=lambda failure: failure[1:3]):
                clashing = tuple(words[position] for position in dict.fromkeys(pair))
                found.append(Fault(self._grammar.features[feature], clashing, rule))
        return found

    def _derive(self, tree: ElementaryTree) -> dict[Features, _Reading]:
        """Return the best reading for each feature structure that the tree's root may have."""
        below = tree.anchor.label
        bottoms = dict.fromkeys(readings(self._grammar, below, tree.anchor.word), _Reading((), {}))
        for label, attachments in tree.trunk:
            if self._rules_at(joint := _Joint(label, below)):
                bottoms = self._join(joint, tree, bottoms, tree, {(): _Reading((), {})})
            for other, substitutes, before_head in attachments:
                joint = _Joint(label, below, other.label, before_head, substitutes)
                bottoms = self._join(joint, tree, bottoms, other, self._derive(other))
            below = label
        return bottoms

    def _join(
        self,
        joint: _Joint,
        head: ElementaryTree,
        heads: Mapping[Features, _Reading],
        dependent: ElementaryTree,
        dependents: Mapping[Features, _Reading],
    ) -> dict[Features, _Reading]:
        mothers: dict[Features, _Reading] = {}
        anchors = {HEAD: head.position, DEPENDENT: dependent.position}
        for own, reading in heads.items():
            for others, other in dependents.items():
                features, failed, inherited = self._unified(joint, own, others)
                failures, sources = reading.failures + other.failures, reading.sources
                for *slots, rule in failed:
                    origins = {HEAD: sources, DEPENDENT: other.sources}
                    first, last = sorted(origins[r].get(f, anchors[r]) for r, f in slots)
                    failures += ((slots[0].feature, first, last, rule),)
                for feature, origin in inherited:
                    sources = {**sources, feature: other.sources.get(origin, dependent.position)}
                joined = _Reading(failures, sources)
                if features not in mothers or joined.badness < mothers[features].badness:
                    mothers[features] = joined
        return mothers

    def _find_rules(self, joint: _Joint) -> list[list[Production]]:
        def fits(rule: Production) -> bool:
            if not (rule.mother.has_label(joint.mother) and rule.head.has_label(joint.head)):
                return False
            if rule.dependent is None or joint.dependent is None:
                return rule.dependent is None and joint.dependent is None
            placed = rule.before_head == joint.before_head and rule.substitutes <= joint.substitutes
            return placed and rule.dependent.has_label(joint.dependent)

        topics = (list(filter(fits, rules)) for rules in self._grammar.topics)
        return [rules for rules in topics if rules]

    def _unify(self, joint: _Joint, head: Features, dependent: Features) -> _Unified:
        """Solve the joint's equations. The mother has the head's features unless they set hers."""
        values = {HEAD: list(head), DEPENDENT: list(dependent)}
        settings, inherited, failures = {}, {}, []
        for rules in self._rules_at(joint):
            fitting = (r for r in rules if not r.dependent or r.dependent.holds(dependent))
            if (rule := next((r for r in fitting if r.head.holds(head)), None)) is None:
                continue
            for left, right in rule.equations:
                other = right if isinstance(right, Slot) else left
                value = values[right.role][right.feature] if isinstance(right, Slot) else right
                if left.role == MOTHER:
                    settings[left.feature] = value
                    if other.role == DEPENDENT:
                        inherited[left.feature] = other.feature
                    continue
                own = values[left.role][left.feature]
                if not own & value:
                    # A bare requirement is the other daughter's, so name her too.
                    partner = Slot(HEAD + DEPENDENT - left.role, left.feature)
                    blamed = partner if other is left and rule.dependent else other
                    failures.append((left, blamed, rule.text))
                    for role, feature in (left, other):
                        if role == HEAD:  # So that one slip is not counted again higher up.
                            values[HEAD][feature] = ANY
                    continue
                if (left.role, other.role, own) == (HEAD, DEPENDENT, ANY) and value != ANY:
                    inherited[left.feature] = other.feature
                for role, feature in (left, other):
                    values[role][feature] = own & value
        features = tuple(settings.get(f, value) for f, value in enumerate(values[HEAD]))
        return _Unified(features, tuple(failures), tuple(inherited.items()))


@cache
def english_checker() -> Checker:
    return Checker(resource("grammars/english.toml"))
