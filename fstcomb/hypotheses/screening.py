"""Find the hypotheses that are no answer: refusals, copies of the source, and other languages.

A majority is set aside only on the evidence of the source, of ``--lang`` or of its own words.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from statistics import median

from fstcomb.formats.likeness import overlap
from fstcomb.hypotheses.screening_cues import cue, declines, is_in, language_of, stems, width
from fstcomb.text.results import COPY, OTHER_LANGUAGE, REFUSAL, UNRELATED
from fstcomb.text.tokens import Tokens, tokenize

# Two translations share half of their words, and two unrelated sentences a tenth.
_ALIKE, _LINKED, _UNLIKE = 0.35, 0.25, 0.15
_ENOUGH_WORDS = 7
_MOST_COMPARED = 12


class Sample:
    """One text, and how many wrote it."""

    def __init__(self, text: str, keys: list[str], votes: int) -> None:
        self.text, self.keys, self.votes = text, keys, votes
        self.stems = stems(keys)

    @cached_property
    def words(self) -> list[str]:
        return [key for key in self.keys if key.isalpha()]


def strays(
    texts: Sequence[str], tokens_of: Mapping[str, Tokens], source: str | None, lang: str | None
) -> dict[str, str]:
    """Return the reason for each text to set aside. Some text is always left."""
    if len(tokens_of) < 2 or (source not in tokens_of and _all_alike(tokens_of.values())):
        return {}
    samples = [Sample(text, tokens_of[text].keys, n) for text, n in Counter(texts).items()]
    given = Sample(source, tokenize(source).keys, 0) if source else None
    reasons: dict[str, str] = {}

    def set_aside(found: Iterable[Sample], reason: str) -> None:
        reasons.update((sample.text, reason) for sample in found)
        samples[:] = [sample for sample in samples if sample.text not in reasons]

    set_aside(_refusals(samples, given), REFUSAL)
    if given:
        set_aside(_copies(samples, given), COPY)
    if len(groups := _groups(samples)) > 1:
        set_aside(_foreign(groups, given, lang), OTHER_LANGUAGE)
        groups = [kept for group in groups if (kept := [s for s in group if s.text not in reasons])]
        set_aside(_unrelated(groups, given), UNRELATED)
    return reasons


def _all_alike(hypotheses: Iterable[Tokens]) -> bool:
    """Clear most segments at little cost: each text is like the first, or like the one before."""
    first: set[str] = set()
    before: list[str] = []
    for _, keys, _ in hypotheses:
        if not first:
            first = set(keys)
        elif 2 * len(first.intersection(keys)) < _ALIKE * (len(first) + len(keys)):
            last = set(before)
            if 2 * len(last.intersection(keys)) < _ALIKE * (len(last) + len(keys)):
                return False
        before = keys
    return True


def _groups(samples: list[Sample]) -> list[list[Sample]]:
    """Return the sets of samples that resemble each other, the largest first."""
    groups = []
    while samples:
        group, samples = samples[:1], samples[1:]
        for member in group:
            if linked := [s for s in samples if overlap(s.stems, member.stems) >= _LINKED]:
                group.extend(linked)
                taken = set(linked)
                samples = [sample for sample in samples if sample not in taken]
        groups.append(group)
    return sorted(groups, key=lambda group: (-_votes(group), -len(group)))


def _votes(samples: Iterable[Sample]) -> int:
    return sum(sample.votes for sample in samples)


def _likeness(sample: Sample, others: Sequence[Sample]) -> float:
    return median(overlap(sample.stems, other.stems) for other in others[:_MOST_COMPARED])


def _refusals(samples: list[Sample], source: Sample | None) -> list[Sample]:
    """Find those that decline where the others, and the source, say something else."""
    declining = [sample for sample in samples if declines(sample.text)]
    others = [sample for sample in samples if sample not in declining]
    if not declining or not others:
        return []

    def says(kind: str, sample: Sample) -> bool:
        return bool(cue(kind).search(sample.text[:200].lower()))

    def misfit(among: list[Sample], given: Sample) -> float:
        return abs(median(width(sample.text) for sample in among) - width(given.text))

    # The text itself may decline or apologise, which the others word differently.
    is_echoed = source and says("inability", source)
    if _votes(declining) > _votes(others):
        is_echoed = is_echoed or says("apology", source or others[0])
        if not source and _votes(others) < 2:
            return []
    if is_echoed and not (
        source
        and _votes(others) > 1
        and not says("service", source)
        and misfit(others, source) <= misfit(declining, source)
    ):
        return []
    return [sample for sample in declining if _likeness(sample, others) < _LINKED]


def _copies(samples: list[Sample], source: Sample) -> list[Sample]:
    """Find the source's own words, if enough others show that there is something to translate."""
    known = set(source.words)
    shares = {s: sum(map(known.__contains__, s.words)) / len(s.words) for s in samples if s.words}
    copies = [s for s, share in shares.items() if share > 0.9 and len(s.words) > 2]
    if not copies:
        return []
    pairs = set(pairwise(source.words))
    translated = _votes(s for s, share in shares.items() if share < 0.5) / _votes(samples)
    # A name or a title may rightly stay as it is.
    return [
        sample
        for sample in copies
        if sum(pair in pairs for pair in pairwise(sample.words)) >= 0.8 * (len(sample.words) - 1)
        and (translated > 0.6 or (translated >= 0.2 and language_of(sample.keys)))
    ]


def _foreign(groups: list[list[Sample]], source: Sample | None, lang: str | None) -> list[Sample]:
    """Find the groups that are not in the language asked for, or else in that of most samples."""

    def spoken(group: list[Sample]) -> list[str]:
        return [key for sample in group[:_MOST_COMPARED] for key in sample.keys[:200]]

    def verdicts(language: str) -> list[bool | None]:
        return [is_in(spoken(group), language) for group in groups]

    language = (lang or "").lower().replace("_", "-").partition("-")[0]
    if not language or True not in verdicts(language):
        total, rivals = sum(map(_votes, groups)), groups
        if source and (untranslated := language_of(source.keys)):
            rest = [g for g, same in zip(groups, verdicts(untranslated), strict=True) if not same]
            # Unless the task is within one language, and a few samples strayed from it.
            if rest and len(rest[0]) > 1 and _votes(rest[0]) > total / 3:
                rivals = rest
        first, *others = rivals
        is_tied = others and (_votes(first), len(first)) == (_votes(others[0]), len(others[0]))
        language = "" if is_tied or _votes(first) < total / 3 else language_of(spoken(first)) or ""
    if not language:
        return []
    pairs = zip(groups, verdicts(language), strict=True)
    return [sample for group, verdict in pairs if verdict is False for sample in group]


def _unrelated(groups: list[list[Sample]], source: Sample | None) -> list[Sample]:
    """Find those that share next to nothing with a majority that agrees with itself."""
    main = groups[0]
    if source and not _fits(main, source):
        main = next((g for g in groups if len(g) > 1 and _fits(g, source)), main)
    total = sum(map(_votes, groups))
    if main is groups[0] and (2 * _votes(main) <= total or _votes(main) < 3):
        return []
    if len(main) > 1 and median(overlap(a.stems, b.stems) for a, b in pairwise(main)) < _LINKED:
        return []
    size = median(len(sample.stems) for sample in main)
    known = frozenset().union(*(sample.stems for sample in main))
    # A few words can be put in wholly other words, but not in thrice as many.
    return [
        sample
        for group in groups
        for sample in group * (group is not main)
        if (size >= _ENOUGH_WORDS or len(sample.stems) >= max(3 * size + 2, 6))
        and _likeness(sample, main) < _UNLIKE
        and 2 * len(sample.stems & known) <= len(sample.stems)
    ]


def _fits(group: list[Sample], source: Sample) -> bool:
    """Tell whether a group's texts are about as long as a translation would be."""
    shorter, longer = sorted([median(width(s.text) for s in group), width(source.text)])
    return longer < 2 * shorter + 15
