"""Check that a file is laid out as its headers say, since OpenFst believes every number in them."""

import mmap
import struct
from pathlib import Path
from typing import Any

import numpy as np

from fstcomb.errors import InputError

FST_MAGIC, TABLE_MAGIC, LIST_MAGIC = 2125659606, 2125656924, 5656924
_SYMBOLS_MAGIC = 2125658996
_HAS_INPUT_SYMBOLS, _HAS_OUTPUT_SYMBOLS, _IS_ALIGNED = 1, 2, 4
_EXPANDED, _MUTABLE, _ERROR = 1, 2, 4
_WEIGHT_BYTES = {b"standard": 4, b"log": 4, b"log64": 8}
_COMPACT = {
    b"compact_string": (4, 4),
    b"compact_weighted_string": (8, 16),
    b"compact_unweighted_acceptor": (8, 8),
    b"compact_unweighted": (12, 12),
    b"compact_acceptor": (12, 24),
}
"""The bytes of an element, with short weights and with long ones."""
_INT, _LONG = struct.Struct("=i"), struct.Struct("=q")


class DamageError(Exception):
    """The bytes are not those that OpenFst wrote."""


def check_layout(path: Path) -> None:
    """Raise unless an archive, or a single FST, is whole. Arcs are checked once they are read."""
    with path.open("rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
        try:
            _Walk(data).file()
        except (struct.error, OverflowError):
            raise DamageError from None


def _require(holds: Any) -> None:
    if not holds:
        raise DamageError


class _Walk:
    def __init__(self, data: mmap.mmap) -> None:
        self._data, self._at = data, 0

    def file(self) -> None:
        magic, _ = self._take("=ii")
        if magic == FST_MAGIC:
            self._at = 0
            self._fst()
        elif magic == LIST_MAGIC:
            while self._string():
                self._fst()
        else:
            (count,) = _LONG.unpack_from(self._data, len(self._data) - 8)
            places = []
            for _ in range(count):
                places.append(self._at)
                self._string()
                self._fst()
            _require(self._take(f"={len(places) + 2}q") == (len(places), *places, len(places)))
        _require(self._at == len(self._data))

    def _fst(self) -> None:
        _require(self._take("=i") == (FST_MAGIC,))
        kind, arc_type = self._string(), self._string()
        version, flags, properties, start, states, arcs = self._take("=iiQqqq")
        if kind not in (b"vector", b"const", *_COMPACT) or arc_type not in _WEIGHT_BYTES:
            raise InputError(
                f"the FST is damaged, or of a kind that is not read: {repr(kind[:40])[1:]} with "
                f"{repr(arc_type[:40])[1:]} arcs\nWrite it as a vector FST with standard arcs."
            )
        usual = _EXPANDED | _MUTABLE * (kind == b"vector")
        _require(properties & (_EXPANDED | _MUTABLE | _ERROR) == usual)
        for flag in (_HAS_INPUT_SYMBOLS, _HAS_OUTPUT_SYMBOLS):
            if flags & flag:
                self._symbols()
        weight = _WEIGHT_BYTES[arc_type]
        alignment = 16 if flags & _IS_ALIGNED or version == 1 else 1
        if kind == b"vector":
            states = self._vector(states, weight)
        elif kind == b"const":
            rows = self._numbers(states, weight // 4 + 4, alignment)
            _require((rows[:, -4] + rows[:, -3] <= arcs).all())
            self._skip(arcs * (8 + 2 * weight), alignment)
        else:
            elements = states
            if not kind.endswith(b"string"):
                bounds = self._numbers(states + 1, 1, alignment)[:, 0]
                _require(len(bounds) and (np.diff(bounds) >= 0).all())
                elements = int(bounds[-1])
            self._skip(elements * _COMPACT[kind][weight == 8], alignment)
        _require(-1 <= start < states)

    def _symbols(self) -> None:
        _require(self._take("=i") == (_SYMBOLS_MAGIC,))
        self._string()
        _, count = self._take("=qq")
        _require(count >= 0)
        data, at, unpack = self._data, self._at, _INT.unpack_from
        labels = set()
        for _ in range(count):
            if (length := unpack(data, at)[0]) < 0:
                raise DamageError
            at += length + 12
            labels.add(data[at - 8 : at])
        _require(len(labels) == count)  # OpenFst would write such a table back with a wrong size.
        self._at = at

    def _vector(self, states: int, weight: int) -> int:
        """Return the number of states. A header that was written to a pipe may have -1."""
        data, at, unpack, seen = self._data, self._at, _LONG.unpack_from, 0
        while seen < states or (states == -1 and at < len(data)):
            if (arcs := unpack(data, at + weight)[0]) < 0:
                raise DamageError
            at, seen = at + weight + 8 + arcs * (12 + weight), seen + 1
        _require(states >= -1)
        self._skip(at - self._at)
        return seen

    def _numbers(self, rows: int, columns: int, alignment: int) -> Any:
        start = self._skip(4 * rows * columns, alignment)
        numbers = np.frombuffer(self._data[start : self._at], np.uint32)
        return numbers.reshape(rows, columns).astype(np.int64)

    def _string(self) -> bytes:
        return self._data[self._skip(*self._take("=i")) : self._at]

    def _take(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack_from(layout, self._data, self._skip(struct.calcsize(layout)))

    def _skip(self, size: int, alignment: int = 1) -> int:
        """Pass over some bytes, and return where they start."""
        start = self._at + -self._at % alignment
        _require(0 <= size <= len(self._data) - start)
        self._at = start + size
        return start
