"""One style of quotes, of lists and of address, for all the sentences of a segment."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain

from fstcomb.hypotheses.pool import Standing, Tokenized, shares
from fstcomb.hypotheses.sentence_cuts import Parts
from fstcomb.hypotheses.sentence_ends import GRAMMAR
from fstcomb.text.marks import SENTENCE_ENDS
from fstcomb.text.tokens import CLOSE_QUOTE, OPEN_QUOTE

_Style = Sequence[str | None] | None
_Styles = list[list[_Style]]
"""For each part, the style of each of its hypotheses, or None."""

_ADDRESS = [
    [frozenset(words.get(kind, "").split()) for kind in ("familiar", "polite", "doubtful")]
    for words in GRAMMAR["address"].values()
]
_QUOTES = frozenset((OPEN_QUOTE, CLOSE_QUOTE))
_BULLET = re.compile(r"\s*(?:([-*+•–])|\d{1,2}([.)]))\s")
_FAMILIAR, _POLITE = "familiar", "polite"


def in_one_style(
    parts: Parts, system_weights: Mapping[str, float], liking: Mapping[str, float]
) -> Parts:
    """Lower the standing of the sentences that depart from the style with the most weight.

    ``liking`` is a model's preference among the shapes of quotes.
    """
    if len(parts) == 1:
        return parts
    keys = {key for part in parts for hypothesis in part for key in hypothesis.tokens.keys}
    choices = [(Standing.CLASHING, styles) for styles in _ways_of_address(parts, keys)]
    if OPEN_QUOTE in keys:
        choices.append((Standing.OTHER_QUOTES, _quotes(parts)))
    if any("\n" in hypothesis.tokens.pieces[0] for part in parts[1:] for hypothesis in part):
        choices.append((Standing.CLASHING, list(map(_bullets, parts))))
    for standing, styles in choices:
        votes: dict[_Style, float] = defaultdict(float)
        for part, own in zip(parts, styles, strict=True):
            for style, weight in zip(own, shares(part, system_weights).tolist(), strict=True):
                liked = liking.get(f"open {style[0]}", 1.0) if style else 0.0
                votes[style] += weight * liked
        fitting = (None, max(votes, key=votes.__getitem__))
        parts = [
            [
                h if style in fitting else _lowered(h, standing)
                for h, style in zip(part, own, strict=True)
            ]
            for part, own in zip(parts, styles, strict=True)
        ]
    return parts


def _lowered(hypothesis: Tokenized, standing: Standing) -> Tokenized:
    keys = hypothesis.tokens.keys
    has_half_a_pair = keys.count(OPEN_QUOTE) != keys.count(CLOSE_QUOTE)
    least = Standing.CLASHING if has_half_a_pair else standing
    return hypothesis._replace(standing=max(hypothesis.standing, least))


def _bullets(part: Sequence[Tokenized]) -> list[_Style]:
    """Where all start an item alike there is no choice, so a list within a list keeps its own."""
    found = (_BULLET.match(hypothesis.text) for hypothesis in part)
    styles: list[_Style] = [bullet and (bullet[1] or f"1{bullet[2]}") for bullet in found]
    return styles if len(set(styles) - {None}) > 1 else [None] * len(part)


def _quotes(parts: Parts) -> _Styles:
    """A sentence with a quote has the style of its writer's first pair."""
    marks: dict[int, dict[str, str]] = defaultdict(dict)
    for hypothesis in chain.from_iterable(parts):
        pieces, keys, _ = hypothesis.tokens
        for key in _QUOTES.intersection(keys):
            marks[id(hypothesis.origin)].setdefault(key, pieces[keys.index(key)].lstrip())
    pairs = {w: (own.get(OPEN_QUOTE), own.get(CLOSE_QUOTE)) for w, own in marks.items()}
    return [
        [None if _QUOTES.isdisjoint(h.tokens.keys) else pairs[id(h.origin)] for h in part]
        for part in parts
    ]


def _ways_of_address(parts: Parts, keys: set[str]) -> Iterator[_Styles]:
    """Yield the styles by each language whose familiar and polite words are both here."""
    for familiar, polite, doubtful in _ADDRESS:
        has_polite = not keys.isdisjoint(map(str.lower, polite | doubtful))
        if not has_polite or keys.isdisjoint(familiar):
            continue
        styles = [_part_styles(part, familiar, polite, doubtful) for part in parts]
        by_writer: dict[int, set[_Style]] = defaultdict(set)
        for part, own in zip(parts, styles, strict=True):
            for hypothesis, style in zip(part, own, strict=True):
                by_writer[id(hypothesis.origin)] |= {style} - {None}
        counts = Counter(map(len, by_writer.values()))
        if counts[2] >= counts[1]:
            continue  # Most use both, so the text has several speakers.
        # An imperative has no pronoun, but its writer's other sentences tell.
        habits = {writer: own.pop() for writer, own in by_writer.items() if len(own) == 1}
        yield [
            [style or habits.get(id(h.origin)) for h, style in zip(part, own, strict=True)]
            for part, own in zip(parts, styles, strict=True)
        ]


def _part_styles(
    part: Sequence[Tokenized],
    familiar: frozenset[str],
    polite: frozenset[str],
    doubtful: frozenset[str],
) -> list[_Style]:
    telling = set(map(str.lower, familiar | polite))
    # A sentence's first word counts as if it were written small.
    words = [
        set()
        if telling.isdisjoint(keys)
        else {
            key if before in SENTENCE_ENDS or before in ("", OPEN_QUOTE) else piece.lstrip()
            for before, key, piece in zip(["", *keys], keys, pieces, strict=False)
        }
        for pieces, keys, _ in (hypothesis.tokens for hypothesis in part)
    ]
    has_familiar = any(own & familiar for own in words)
    styles: list[_Style] = []
    for own, hypothesis in zip(words, part, strict=True):
        written = map(str.strip, hypothesis.tokens.pieces)
        in_doubt = has_familiar and not doubtful.isdisjoint(written)
        is_polite = own & polite or in_doubt
        styles.append(_FAMILIAR if own & familiar else _POLITE if is_polite else None)
    return styles
