"""What happened over a whole run."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from fstcomb.combining.outcome import Outcome
from fstcomb.errors import listed, warn
from fstcomb.hypotheses.pool import shares_of_systems
from fstcomb.run.assembly import Assembly
from fstcomb.text.results import CUT_OFF, RUNAWAY, Result

_EXAMPLES, _MOST_WARNINGS, _MOST_LISTED = 5, 20, 40


class Summary:
    """What ``combine_files`` returns. It prints as the summary of ``fstcomb combine``.

    Attributes:
        segments: How many were combined.
        new: How many outputs are no one system's.
        system_weights: Each system's share of the votes, by name.
        set_aside: By system, in how many segments it had a hypothesis ignored.
        screened: By reason, how many hypotheses were set aside or had a part cut off.

    >>> _ = pathlib.Path("pair.csv").write_text("ann,bob\\nthe cat,the cat\\n")
    >>> print(fstcomb.combine_files("pair.csv", "out.txt", header=True))
    segments: 1   systems: 2   new outputs: 0 (0%)
      system  weight
      ann      0.500
      bob      0.500
    """

    def __init__(self, run: Assembly) -> None:
        model, required = run.combiner.model, run.combiner.constraints.required
        self.segments = self.new = 0
        self.system_weights = shares_of_systems(run.corpus.systems, model.system_weights)
        self.set_aside: Counter[str] = Counter()
        self.screened: Counter[str] = Counter()
        self._screened: dict[str, Counter[str]] = defaultdict(Counter)
        self._passthrough = model.passthrough
        self._splices_freely = model.evaluation and (
            model.options.splice,
            model.options.declaration.defaults["splice"],
        ) == ("free", "safe")
        self._scorer = run.combiner.scorer
        self._offered = dict.fromkeys(required.written.values(), 0)
        self._counts: Counter[str] = Counter()
        self._examples: dict[str, list[str]] = defaultdict(list)

    def count(self, outcome: Outcome) -> Result:
        result = outcome.result
        self.segments += 1
        self.new += result.is_new
        self.set_aside.update(result.set_aside)
        # A checkpoint of release 0.1 has no reasons, and there was only one.
        for system, reason in result.screened or [(each, RUNAWAY) for each in result.set_aside]:
            self.screened[reason] += 1
            self._screened[reason][system] += 1
        for term in outcome.offered:
            self._offered[term] += 1
        for message in result.warnings:
            self._counts[message] += 1
            if self._counts[message] <= _EXAMPLES:
                self._examples[message].append(result.id)
        return result

    def counted(self, outcomes: Iterator[Outcome]) -> Iterator[Result]:
        yield from map(self.count, outcomes)
        self.warn()

    def warn(self) -> None:
        if absent := [repr(term) for term, count in self._offered.items() if not count]:
            warn(f"no system offers the required term {listed(absent, _MOST_WARNINGS)} anywhere")
        for message, count in self._counts.most_common(_MOST_WARNINGS):
            more = f" and {count - _EXAMPLES:,} more" * (count > _EXAMPLES)
            warn(f"segment {', '.join(self._examples[message])}{more}: {message}")
        if len(self._counts) > _MOST_WARNINGS:
            warn(f"{len(self._counts) - _MOST_WARNINGS:,} more like these; --json lists them all")

    def __repr__(self) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> Iterator[str]:
        weights, total, best = self.system_weights, self.segments, self._passthrough
        share = f" ({self.new / total:.0%})" if total else ""
        yield f"segments: {total:,}   systems: {len(weights):,}   new outputs: {self.new:,}{share}"
        if best in weights:
            yield f"The model passes {best} through, since combining did not beat it."
        elif self._splices_freely:
            yield (
                "This run has --splice free, which aims at BLEU and can break sentences. A model "
                "keeps what it was tuned for, unless you give --splice safe."
            )
        if scorer := self._scorer:
            yield f"The scorer rated {scorer.asked:,} texts, within {scorer.budget:,} a segment."
        ranked = sorted(weights, key=lambda system: -weights[system])
        shown = ranked if len(ranked) <= _MOST_LISTED else ranked[:5]
        width = max(map(len, ["system", *shown]))
        yield f"  {'system':{width}}  weight"
        yield from (f"  {system:{width}}  {weights[system]:6.3f}" for system in shown)
        if len(shown) < len(ranked):
            yield f"  and {len(ranked) - len(shown):,} more, down to {weights[ranked[-1]]:.2g}"
        for reason, count in self.screened.most_common():
            systems = self._screened[reason].most_common()
            whose = listed([f"{system} {own:,}" for system, own in systems], _EXAMPLES)
            done = "cut off" if reason in CUT_OFF else "set aside"
            yield f"{done} as {reason}: {count:,} ({whose})"
        if self.screened.keys() - {RUNAWAY}:
            yield "--json says where, and --no-screen keeps the text as it is."
        for term, n in list(self._offered.items())[:_MOST_LISTED]:
            if 0 < n < total:
                yield f"required {term!r} in {n:,} of the segments; no system offers it in the rest"
