"""What the labels of a side without a symbol table stand for."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fstcomb.errors import InputError
from fstcomb.text.symbols import EPSILON, escape, spelled_symbol
from fstcomb.wfst.arcs import INPUT, OUTPUT, SOURCE, TARGET

BYTES, CODE_POINTS, NUMBERS = "bytes", "codepoints", "numbers"
_FIRST_MARKER, _END = 0xF0000, 0x110000
"""pynini gives a marker such as ``[NUM]`` a label in this range, whatever the other labels are."""
_FIRST_HAN_BLOCK, _SURROGATES = 0x2E80, 0xD800
_CONTROLS = frozenset(range(1, 32)) - set(b"\t\n\r")
_HIGH, _LEADS, _CONTINUATIONS = range(0x80, 0x100), range(0xC2, 0xF5), range(0x80, 0xC0)


class Numbers(Sequence[str]):
    """Each label stands for its own number."""

    def __init__(self, count: int) -> None:
        self._count = count

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, label: Any) -> Any:
        return str(range(self._count)[label]) if label else EPSILON


class Unlabelled(Numbers):
    """Labels that could mean several things, so that they must not meet words."""

    def __init__(self, count: int, is_text: bool) -> None:
        super().__init__(count)
        self.is_text = is_text

    def error(self) -> InputError:
        if self.is_text:
            return InputError(
                "an FST has no symbol table, and its labels could be bytes or code points\n"
                f"Give --labels {BYTES}, or --labels {CODE_POINTS} for pynini's token type utf8."
            )
        return InputError(
            "an FST has no symbol table, and its labels do not look like text\n"
            "Give --labels the file of symbols that it was compiled with, or else "
            f"{BYTES}, {CODE_POINTS} or {NUMBERS}."
        )


class Characters(Numbers):
    """The labels are the bytes of UTF-8 text, or its code points."""

    def __init__(self, kind: str, count: int, is_stated: bool = False) -> None:
        super().__init__(count)
        self.kind, self.is_stated = kind, is_stated

    @classmethod
    def stated(cls, kind: str, labels: NDArray[np.int32]) -> "Characters":
        wrong = (labels >= _END) | ((kind == BYTES) & (labels > 255) & (labels < _FIRST_MARKER))
        if wrong.any():
            raise InputError(
                f"the label {labels[wrong][0]} is too large for --labels {kind}\n"
                "Name the kind that the FST was compiled with."
            )
        return cls(kind, int(labels.max(initial=0)) + 1, True)

    def __getitem__(self, label: Any) -> Any:
        if not label:
            return EPSILON
        return f"<0x{label:02X}>" if self.kind == BYTES and label > 127 else escape(chr(label))

    def __iter__(self) -> Iterator[str]:
        return map(self.__getitem__, range(len(self)))

    def of(self, text: str) -> list[int]:
        return list(text.encode(errors="replace") if self.kind == BYTES else map(ord, text))

    def words(self, labels: Iterable[int]) -> tuple[str, ...]:
        """Return the symbols that spell these labels' text. A marker has no text."""
        codes = [label for label in labels if label < _FIRST_MARKER or self.kind != BYTES]
        text = bytes(codes).decode(errors="replace") if self.kind == BYTES else _text(codes)
        first, *rest = text.split(" ")
        opening = [spelled_symbol("", first, first=True)] * bool(first)
        spaced = (spelled_symbol(" ", w, first=not (n or first)) for n, w in enumerate(rest))
        return (*opening, *spaced)


def meaning(arcs: NDArray[np.int32], costs: NDArray[np.float32], sides: list[int]) -> Numbers:
    """Work out from an FST's arcs what the labels on these sides are."""
    used = np.unique(arcs[:, sides]).tolist()
    count, labels = max(used, default=0) + 1, {n for n in used if 0 < n < _FIRST_MARKER}
    if count > _END or not _look_like_text(labels):
        return Unlabelled(count, False)
    if max(labels, default=0) > 255:
        return Characters(CODE_POINTS, count)
    kinds = set().union(*(_kinds_shown(arcs, costs, side) for side in sides)) or {BYTES}
    return Characters(kinds.pop(), count) if len(kinds) == 1 else Unlabelled(count, True)


def _look_like_text(labels: set[int]) -> bool:
    """Words are numbered from 1, where text has only control characters."""
    if labels & _CONTROLS:
        return _is_alphabet(labels)
    wide = _text(n for n in labels if 255 < n < _FIRST_HAN_BLOCK)
    scripts = {unicodedata.name(c, "").partition(" ")[0] for c in wide if c.isalpha()}
    return ord(" ") in labels or (wide.isprintable() and len(scripts) <= 1)


def _is_alphabet(labels: set[int]) -> bool:
    """An alphabet may lack a few labels, but it ends where ASCII, UTF-8, bytes or Unicode do."""
    if 2 * len(labels.intersection(range(_HIGH.start))) < _HIGH.start:
        return False
    if _LEADS[-1] in labels and labels.isdisjoint((0xC0, 0xC1, _LEADS.stop)):
        return True
    ends = (_HIGH.start, _HIGH.stop)
    return _SURROGATES - 1 in labels or any(n - 1 in labels and n not in labels for n in ends)


def _kinds_shown(arcs: NDArray[np.int32], costs: NDArray[np.float32], side: int) -> set[str]:
    """In UTF-8, a lead byte that a grammar singles out is followed by a continuation that it does.

    A code point from 128 to 255 stands alone. What treats all of them alike shows neither kind.
    """
    singled = _singled_out(arcs, costs, side)
    free = defaultdict(list)
    for source, target in arcs[arcs[:, side] == 0][:, [SOURCE, TARGET]].tolist() if singled else ():
        free[source].append(target)

    def continued(targets: set[int], count: int) -> int:
        """Return how many continuation bytes can follow, up to ``count``."""
        states = list(targets)
        for state in states:
            states += set(free[state]).difference(states)
        arcs = (each for state in states for each in singled.get(state, {}).items())
        found = [following for label, following in arcs if label in _CONTINUATIONS]
        return 1 + continued(set().union(*found), count - 1) if found and count else 0

    shown, is_doubtful = set(), False
    for lead, targets in (pair for labels in singled.values() for pair in labels.items()):
        if lead in _LEADS and targets:
            needed = 1 + (lead >= 0xE0) + (lead >= 0xF0)
            # "é»" is a sequence cut short, and "ß«" a whole one, for a letter of N'Ko.
            if 0 < (count := continued(targets, needed)) < needed or (count and lead == ord("ß")):
                is_doubtful = True
            else:
                shown.add(BYTES if count else CODE_POINTS)
    return shown or ({BYTES, CODE_POINTS} if is_doubtful else {CODE_POINTS} if singled else set())


def _singled_out(
    arcs: NDArray[np.int32], costs: NDArray[np.float32], side: int
) -> dict[int, dict[int, set[int]]]:
    """By state, the high labels that fare unlike most others there, with their arcs' targets."""
    high = (arcs[:, side] >= _HIGH.start) & (arcs[:, side] < _HIGH.stop)
    rows = arcs[high][:, [SOURCE, TARGET, side, INPUT + OUTPUT - side]].tolist()
    fates: dict[int, dict[int, set[tuple[int, int, float]]]] = defaultdict(lambda: defaultdict(set))
    for (source, target, label, other), cost in zip(rows, costs[high].tolist(), strict=True):
        fates[source][label].add((target, -1 if other == label else other, cost))
    singled = {}
    for state, own in fates.items():
        each = {label: frozenset(own[label]) for label in _HIGH}
        usual, times = Counter(each.values()).most_common(1)[0]
        usual = usual if 2 * times > len(_HIGH) else frozenset()
        if odd := {
            n: {arc[0] for arc in fate - usual} for n, fate in each.items() if fate != usual
        }:
            singled[state] = odd
    return singled


def _text(codes: Iterable[int]) -> str:
    return "".join(chr(c) if not _SURROGATES <= c < 0xE000 else "\ufffd" for c in codes)
