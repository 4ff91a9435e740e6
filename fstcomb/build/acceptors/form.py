"""Well-formedness: what the systems did, and a splice of them must do too."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, filterfalse
from typing import NamedTuple

from fstcomb.build.acceptors.rules import Balance, Edges, Occurrences, Rule, Stack, pushed
from fstcomb.hypotheses.pool import Pool
from fstcomb.text.marks import NUMBER, OPENER_OF, PAIRS, SENTENCE_ENDS, STRAY_STARTS, TAG
from fstcomb.text.spans import is_message_head, is_selector
from fstcomb.text.symbols import unescape
from fstcomb.text.tokens import is_placeholder

_NO_MARKS: Stack = ()


class Form(NamedTuple):
    for_all: list[Rule]
    """Whole hypotheses have to pass these too, since most of them do."""
    for_splices: list[Rule]


class _Role(NamedTuple):
    opens: str = ""
    closes: str = ""
    is_placeholder: bool = False
    digits: str = ""


def form_rules(
    pool: Pool, is_part: bool, faithful: Collection[int] = (), spells_numbers: bool = False
) -> Form:
    """``is_part`` says that the pool is cut from a longer segment, perhaps inside a bracket.

    If some rows are ``faithful`` to the source's placeholders, the others have no say.
    With ``spells_numbers``, digits may come out as words, unless every row has the digits.
    """
    sentences = pool.sequences
    votes = pool.plain_votes.tolist()
    if faithful:
        votes = [vote * (row in faithful) for row, vote in enumerate(votes)]
    roles = {
        pool.labels[key]: role
        for key in filterfalse(str.isalpha, pool.symbols[1:])
        if (role := _role(key))
    }
    firsts = {s[0] for s in sentences if is_part or pool.symbols[s[0]] not in STRAY_STARTS}
    lasts = {sentence[-1] for sentence in sentences}
    if spells_numbers:  # It is a transcript, whose last stop may stand before a noise that lost.
        lasts.update(pool.labels[mark] for mark in SENTENCE_ENDS if mark in pool.labels)
    form = Form([], [Edges(firsts, lasts)])

    if not roles:
        return form
    if marks := _marks(roles):
        histories = [
            list(accumulate((marks[w] for w in sentence if w in marks), pushed, initial=_NO_MARKS))
            for sentence in sentences
        ]
        residues: dict[Stack, float] = defaultdict(float)
        for history, vote in zip(histories, votes, strict=True):
            residues[history[-1]] += vote
        residue = max(residues, key=residues.__getitem__) if is_part else ()
        balance = Balance(marks, {stack for history in histories for stack in history}, residue)
        usual = 2 * residues[residue] > sum(votes)
        (form.for_all if usual else form.for_splices).append(balance)

    numbers = defaultdict(set)
    for label, role in roles.items():
        if role.is_placeholder and not faithful:
            name = unescape(pool.symbols[label])
            form.for_all.extend(_as_most_wrote(name, {label}, sentences, votes))
        elif role.digits:
            numbers[role.digits].add(label)
    for digits, labels in numbers.items():
        if not spells_numbers or not any(map(labels.isdisjoint, sentences)):
            form.for_splices.extend(_as_most_wrote(digits, labels, sentences, votes))
    return form


def _as_most_wrote(
    name: str, labels: Collection[int], sentences: Sequence[list[int]], votes: Sequence[float]
) -> Iterator[Rule]:
    """Yield the rule that fixes the count at the median, if more than half wrote it at all."""
    counts = [sum(map(sentence.count, labels)) for sentence in sentences]
    falling = sorted(zip(counts, votes, strict=True), reverse=True)
    reached = list(zip(falling, accumulate(vote for _, vote in falling), strict=True))
    half = sum(votes) / 2
    least = next((count for (count, _), total in reached if total > half + 1e-9), 0)
    if least:
        most = next(count for (count, _), total in reached if total > half - 1e-9)
        yield Occurrences(name, {(label,) for label in labels}, least, most)


def _marks(roles: dict[int, _Role]) -> dict[int, int]:
    # A tag that nobody closes, such as <br>, needs no closing.
    closed = sorted({role.closes for role in roles.values()} - {""} | set(PAIRS))
    return {
        label: closed.index(role.opens) + 1 if role.opens else -closed.index(role.closes) - 1
        for label, role in roles.items()
        if (role.opens or role.closes) in closed
    }


@lru_cache(100_000)
def _role(key: str) -> _Role | None:
    word = unescape(key)
    if is_placeholder(word):
        slash, name = tag.groups() if (tag := TAG.fullmatch(word)) else ("", "")
        return _Role(opens="" if slash else name, closes=name if slash else "", is_placeholder=True)
    if is_message_head(key) or is_selector(key):
        return _Role(opens="{")
    if key in PAIRS:
        return _Role(opens=key)
    if key in OPENER_OF:
        return _Role(closes=OPENER_OF[key])
    return _Role(digits="".join(filter(str.isdecimal, word))) if NUMBER.search(word) else None
