"""Placeholders, tags and ICU branches come in the sequence of a hypothesis that has them right."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import regex

from fstcomb.build.acceptors.rules import Phrase, StepRule
from fstcomb.build.search import Search
from fstcomb.errors import listed
from fstcomb.hypotheses.pool import Pool
from fstcomb.text.marks import TAG
from fstcomb.text.spans import is_message_head, is_selector
from fstcomb.text.symbols import unescape
from fstcomb.text.tokens import is_placeholder, tokenize

_CATEGORIES = frozenset({"zero{", "one{", "two{", "few{", "many{"})
"""The plural branches that a language may add or leave out."""
_TRANSLATABLE = regex.compile(r"""\b(alt|title|placeholder|aria-label)=(?:"[^"]*"|'[^']*')""")
_UNNUMBERED = regex.compile(r"%[^$({]*[^\d%$)}]")
_QT = regex.compile(r"%\d")
_INLINE = regex.compile(r"<(x|g|ph|pc|[be]x|[be]pt|[se]c)\s(?:[^>]*\s)?(id=\"[^\"]*\").*?(/?)>")
_ASIDE = regex.compile(r"<(?!(?:br|hr|wbr|p|li)>)\p{L}+>")
_FRAGMENT = regex.compile(r"\w+|\S")

_AFTER_WORD, _AFTER_FRAME = -1, -2

Place = tuple[int, int, int]
"""A frame, how much of it is past, and the last label; outside a message, only its kind."""
Places = frozenset[Place]


class Inventory(NamedTuple):
    """What a translation must have in common with its source."""

    items: Counter[str]
    """Each placeholder and tag, and each ICU message without its text."""
    in_order: list[str]
    """Those such as ``%s``, which are filled by position."""
    nests: bool

    @classmethod
    def of(cls, keys: Sequence[str]) -> "Inventory":
        items: list[str] = []
        message: list[str] = []
        for key, depth in zip(keys, _depths(keys), strict=True):
            if not depth:
                items += [_name(key)] if _name(key) else []
            elif depth == 1 and key == "}":
                items.append(" ".join(sorted(set(message) - {"}"}, key=_head_first)) + " }")
                message = []
            elif _is_fixed(key, depth) and key not in _CATEGORIES:
                message.append(_name(key) or key)
        items += message  # It never closed, so it matches nothing.
        return cls(Counter(items), list(filter(_UNNUMBERED.fullmatch, items)), _nests(items))

    def faults(self, source: "Inventory") -> int:
        if source.in_order and not self.in_order:  # To reorder them, a translator numbers them.
            numbered = Counter(f"%{n}${each[1:]}" for n, each in enumerate(source.in_order, 1))
            items = source.items - Counter(source.in_order) + numbered
            source = source._replace(items=items, in_order=[])
        differences = (self.items - source.items) + (source.items - self.items)
        return differences.total() or (self.in_order != source.in_order) + (
            source.nests and not self.nests
        )


class Frames(StepRule[Places]):
    """Has the *frame* of one of some rows: its placeholders, tags and ICU syntax, in its order.

    A branch has only bigrams from that branch of the rows with the same frame. Elsewhere any
    words may come, but those between two placeholders may not all go.
    """

    def __init__(self, name: str, pool: Pool, rows: Collection[int], debris: set[str]) -> None:
        self.name, self.rows = name, rows
        self._free: set[int] = set()
        self._steps: dict[tuple[Place, int], Place] = {}
        self._ends: dict[int, int] = {}
        numbers: dict[Phrase, int] = {}
        for row, (keys, labels) in enumerate(zip(pool.keys, pool.sequences, strict=True)):
            tokens = list(zip(keys, labels, _depths(keys), strict=True))
            frame = tuple(label for key, label, depth in tokens if _is_fixed(key, depth))
            number = numbers.setdefault(frame, len(numbers))
            place = (number, 0, _AFTER_WORD)
            for key, label, depth in tokens:
                if not depth and not _is_fixed(key, depth):
                    if row in rows or key not in debris:
                        self._free.add(label)
                    place = (*place[:2], _AFTER_WORD)
                    continue
                last = label if depth - (key == "}") else _AFTER_FRAME
                following = (number, place[1] + _is_fixed(key, depth), last)
                self._steps[place, label] = following
                if place[2] == _AFTER_FRAME:
                    self._steps[(*place[:2], _AFTER_WORD), label] = following
                place = following
            if row in rows:
                self._ends[number] = len(frame)
        self._ends = self._ends or {len(numbers): 0}  # The rows all abstain from this part.
        self.start = frozenset((number, 0, _AFTER_WORD) for number in self._ends)

    def step(self, state: Places, label: int) -> Places | None:
        following = {self._steps[place, label] for place in state if (place, label) in self._steps}
        if label in self._free:
            following |= {(number, past, _AFTER_WORD) for number, past, last in state if last < 0}
        return frozenset(following) or None

    def is_final(self, state: Places) -> bool:
        return any(past == self._ends[number] for number, past, _ in state)


def has_placeholders(source: str | None) -> bool:
    return _may_have_any(source or "") and bool(Inventory.of(tokenize(source or "").keys).items)


def branch_rules(pool: Pool) -> Iterator[Frames]:
    """Without a source to go by, any one hypothesis's branches will do."""
    if any(map(is_message_head, pool.symbols)):
        yield Frames("one system's branches", pool, range(len(pool.keys)), set())


def source_rules(searches: Sequence[Search], source: str) -> tuple[list[Frames], list[str]]:
    """Return a rule for each part, or none if the source binds nothing; and any warning."""
    pools = [search.pool for search in searches]
    if not pools or not _may_have_any(source + "".join("".join(p.symbols) for p in pools)):
        return [], []
    rows: dict[int, list[int | None]] = defaultdict(lambda: [None] * len(pools))
    shares: dict[int, float] = {}
    for part, pool in enumerate(pools):
        for hypothesis, row in zip(pool.hypotheses, pool.rows, strict=True):
            rows[id(hypothesis.origin)][part] = row
            shares[id(hypothesis.origin)] = hypothesis.share
    parts = {
        m: [() if row is None else pool.keys[row] for pool, row in zip(pools, own, strict=True)]
        for m, own in rows.items()
    }
    written = {m: Inventory.of([key for keys in own for key in keys]) for m, own in parts.items()}
    wanted = _wanted(
        source.lower() if searches[0].model.options.lowercase else source, written.values()
    )
    faults = {m: inventory.faults(wanted) for m, inventory in written.items()}
    fewest = min(faults.values())
    closest = [m for m in faults if faults[m] == fewest]
    # Plain prose overrules only a majority that made some up: a lone one is outvoted anyway.
    if not wanted.items and (fewest or 2 * sum(shares[m] for m in closest) > sum(shares.values())):
        return [], []

    # Parts are searched apart, so all must follow one way of sharing out the placeholders.
    layouts = defaultdict(list)
    for m in closest:
        layouts[tuple(frozenset(Inventory.of(k).items.items()) for k in parts[m])].append(m)
    models = max(
        layouts.values(),
        key=lambda ms: (any(None not in rows[m] for m in ms), sum(shares[m] for m in ms)),
    )
    rules = []
    for part, pool in enumerate(pools):
        own = {found for m in models if (found := rows[m][part]) is not None}
        debris = _debris(wanted, pool)
        rules.append(Frames("the source's placeholders and tags", pool, own, debris))
    if not fewest:
        return rules, []
    named = listed(list(wanted.items - written[models[0]].items or wanted.items))
    return rules, [f"no system has the source's placeholders and tags right: {named}"]


def _wanted(source: str, written: Collection[Inventory]) -> Inventory:
    """A word in angle brackets that never closes, and that no system kept, is prose: <sighs>."""
    wanted = Inventory.of(tokenize(source).keys)
    if translated := _asides(wanted).difference(*(each.items for each in written)):
        for inventory in (wanted, *written):
            for aside in translated | (_asides(inventory) - wanted.items.keys()):
                del inventory.items[aside]
    # Qt counts from 1. In Turkish, %5 is five per cent.
    is_qt = "%1" in wanted.items and set(source).isdisjoint("ığş")
    numbers = set(wanted.items) if is_qt else set()
    for inventory in (wanted, *written):
        for share in set(filter(_QT.fullmatch, inventory.items)) - numbers:
            del inventory.items[share]
    return wanted


def _asides(inventory: Inventory) -> set[str]:
    items = inventory.items
    return {item for item in items if _ASIDE.fullmatch(item) and f"</{item[1:]}" not in items}


def _debris(wanted: Inventory, pool: Pool) -> set[str]:
    """Return the keys that may be bits of a placeholder which a system pulled apart."""
    debris = {*"{}<>", *_FRAGMENT.findall(" ".join(wanted.items).lower())}
    for keys in pool.keys:
        opened = None
        for at, key in enumerate(keys):
            if key in ("{", "<"):
                opened = at
            elif key in ("}", ">") and opened is not None:
                debris.update(keys[opened:at])
                opened = None
    return debris


def _may_have_any(text: str) -> bool:
    return "{" in text or "%" in text or "$" in text or "<" in text.replace("<eps>", "")


def _depths(keys: Iterable[str]) -> Iterator[int]:
    """Yield how many ICU messages and branches each key is in, counting one it opens or closes."""
    depth = 0
    for key in keys:
        depth += is_message_head(key) or is_selector(key) or (key == "{" and depth > 0)
        yield depth
        depth -= key == "}" and depth > 0


def _is_fixed(key: str, depth: int) -> bool:
    is_syntax = key in ("#", "{", "}") or is_message_head(key) or is_selector(key)
    return bool(_name(key) or (depth and is_syntax))


def _head_first(key: str) -> tuple[bool, str]:
    return not is_message_head(key), key


@lru_cache(50_000)
def _name(key: str) -> str:
    """Return a placeholder without what a translator may change, or nothing for any other key."""
    word = unescape(key)
    if not is_placeholder(word):
        return ""
    if word[0] != "<":
        return "".join(word.split())
    tag = " ".join(_TRANSLATABLE.sub(r"\1", word).replace("'", '"').split()).replace(" />", "/>")
    return _INLINE.sub(r"<\1 \2\3>", tag)  # XLIFF knows an inline element by its id.


def _nests(items: Sequence[str]) -> bool:
    tags = [tag.groups() for item in items if (tag := TAG.fullmatch(item))]
    closed = {name for slash, name in tags if slash}
    opened: list[str] = []
    for slash, name in tags:
        if slash and opened[-1:] != [name]:
            return False
        if name in closed:
            opened = opened[:-1] if slash else [*opened, name]
    return not opened
