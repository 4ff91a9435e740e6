"""What happened over a whole run."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from fstcomb.build.acceptors.constraints import Constraints
from fstcomb.combining.outcome import Outcome
from fstcomb.errors import listed
from fstcomb.text.results import Result

_EXAMPLES, _MOST_WARNINGS = 5, 20


class Tally:
    def __init__(self, constraints: Constraints) -> None:
        self.segments = self.new = 0
        self.set_aside: Counter[str] = Counter()
        self.offered = dict.fromkeys(constraints.required.written.values(), 0)
        """For each required term, the segments in which some system wrote it."""
        self._counts: Counter[str] = Counter()
        self._examples: dict[str, list[str]] = defaultdict(list)

    def counted(self, outcome: Outcome) -> Result:
        result = outcome.result
        self.segments += 1
        self.new += result.is_new
        self.set_aside.update(result.set_aside)
        for term in outcome.offered:
            self.offered[term] += 1
        for message in result.warnings:
            self._counts[message] += 1
            if self._counts[message] <= _EXAMPLES:
                self._examples[message].append(result.id)
        return result

    def warnings(self) -> Iterator[str]:
        if absent := [repr(term) for term, count in self.offered.items() if not count]:
            yield f"no system offers the required term {listed(absent, _MOST_WARNINGS)} anywhere"
        for message, count in self._counts.most_common(_MOST_WARNINGS):
            more = f" and {count - _EXAMPLES:,} more" * (count > _EXAMPLES)
            yield f"segment {', '.join(self._examples[message])}{more}: {message}"
        if len(self._counts) > _MOST_WARNINGS:
            yield f"{len(self._counts) - _MOST_WARNINGS:,} more like these; --json lists them all"
