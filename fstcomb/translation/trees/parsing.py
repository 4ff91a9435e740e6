"""Rules from the trees that several parsers give for a bitext's target side."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from fstcomb.errors import InputError, UsageError, warn
from fstcomb.formats.annotations.penn import Tree
from fstcomb.parallel import Workers
from fstcomb.syntax.parsers import Parser
from fstcomb.text.files import several
from fstcomb.translation.bitext import Bitext
from fstcomb.translation.model import RULES_FOLDER
from fstcomb.translation.orthography import Orthography
from fstcomb.translation.rules import RuleStore
from fstcomb.translation.trees.extraction import MOST_PARSERS, Limits, extract_rules
from fstcomb.translation.trees.survey import Survey

_PROGRESS_PAIRS = 5000


@dataclass(frozen=True)
class Parsing:
    parsers: Sequence[Parser]
    best: int = 1
    """The most trees that each gives for a sentence."""

    def __post_init__(self) -> None:
        if len(self.parsers) > MOST_PARSERS:
            raise InputError(f"there are {len(self.parsers)} parsers\nName {MOST_PARSERS} at most.")
        for parser in self.parsers:
            if self.best > 1 and not parser.ranks:
                warn(f"{parser.name} gives only its best tree\nlink-grammar and files give more.")

    @classmethod
    def of(cls, parsers: Sequence[str], trees: Sequence[str], best: int | None) -> "Parsing | None":
        names = dict.fromkeys([*several(parsers), *(f"trees:{path}" for path in several(trees))])
        if best and not names:
            raise UsageError("--kbest goes with --parser or --trees")
        return cls(list(map(Parser, names)), best or 1) if names else None

    def rules(
        self,
        bitext: Bitext,
        target: Orthography,
        longest: int,
        translator: Path,
        report: Callable[[str], object],
        jobs: Workers = 1,
    ) -> RuleStore:
        """Write the rules' arrays, and a survey of the trees, into a translator's folder."""
        folder, limits = translator / RULES_FOLDER, Limits(longest)

        def sentences() -> Iterator[list[str]]:
            # Parsers do better with the capitals that the translator's words have lost.
            for _, words, _ in bitext.pairs():
                yield ["".join(target.spellings.get(word, word).split()) for word in words]

        def trees() -> Iterator[list[list[Tree]]]:
            each = [p.best_trees(map(" ".join, sentences()), self.best, jobs) for p in self.parsers]
            for number, (words, *given) in enumerate(zip(sentences(), *each, strict=True), 1):
                if number % _PROGRESS_PAIRS == 0:
                    report(f"{number:,} pairs parsed")
                yield survey.add(words, given)
            survey.check()
            for tally in survey.tallies:
                report(f"{tally.name}: {tally.trees:,} trees, {tally.repaired:,} repaired")

        survey = Survey.blank([parser.name for parser in self.parsers])
        store = extract_rules(bitext, trees(), len(self.parsers), folder, limits, jobs)
        survey.save(folder)
        return store
