"""Confusion networks as text (Xu, Cao and Karakos 2011): a bin a line, as ``word/count`` pairs.

A blank line ends a network. ``# segment KEY`` gathers the networks after it into one segment's
union; without such lines, each network is a segment. ``# part`` starts a long segment's next part.
"""

import math
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from fstcomb.errors import InputError
from fstcomb.formats.paths import extension
from fstcomb.text.files import read_lines
from fstcomb.text.output import text_output
from fstcomb.text.symbols import CUT, EPSILON, GLUE, unescape
from fstcomb.text.tokens import CLOSE_QUOTE, OPEN_QUOTE, tokenize
from fstcomb.wfst.archive import Entry, SegmentId, segment_key
from fstcomb.wfst.arcs import Arc, ArcTable, concatenated
from fstcomb.wfst.lattice import from_table

Bins = list[list[tuple[str, float]]]
Parts = list[list[Bins]]
"""For each part of a segment, its networks."""

VERSION = 1
_HEADER = "# fstcomb confusion networks, version "
_NULLS = (EPSILON, "NULL", "*DELETE*")
_PAIR = re.compile(r"(.+)/(\d+\.?\d*(?:[eE][-+]?\d+)?|\.\d+)")


def write_networks(segments: Iterable[tuple[SegmentId, Parts]], destination: str) -> None:
    with text_output(destination) as stream:
        stream.write(f"{_HEADER}{VERSION}\n")
        for id, parts in segments:
            stream.write(f"# segment {id.key}\n" + "# part\n".join(map(_formatted, parts)))


def is_text_network(path: str) -> bool:
    """Only a regular file is looked into, since a pipe can be read but once."""
    if extension(path) == ".cn":
        return True
    if not Path(path).is_file():
        return False
    with Path(path).open("rb") as stream:
        return _HEADER.encode() in stream.read(len(_HEADER) + 3)


def read_networks(path: str, encoding: str | None, vote_weight: float) -> Iterator[Entry]:
    """Yield transducers like those of ``build network``: an arc gains by its share of its bin."""
    for key, parts in _segments(path, encoding):
        tables = [_union(networks, vote_weight) for networks in parts]
        yield SegmentId.of_key(key), from_table(concatenated(tables, EPSILON, CUT))


def _formatted(networks: list[Bins]) -> str:
    def shown(word: str) -> str:
        return "\\u{" + f"{ord(word[0]):x}}}{word[1:]}" if word in _NULLS[1:] else word

    lines = (
        [" ".join(f"{shown(w)}/{count:.4g}" for w, count in bin) for bin in bins]
        for bins in networks
    )
    return "".join("\n".join(own) + "\n\n" for own in lines)


def _segments(path: str, encoding: str | None) -> Iterator[tuple[str, Parts]]:
    key, count, is_named = "", 0, False
    parts: Parts = []
    for number, line in enumerate(map(str.strip, read_lines(path, encoding)), 1):
        place = f"{path}, line {number}"
        if line.startswith(_HEADER) and line != f"{_HEADER}{VERSION}":
            raise InputError(f"{place}: this fstcomb reads version {VERSION}\nUpgrade fstcomb.")
        is_comment = line.split()[:1] == ["#"]
        names = line.startswith("# segment ")
        if names or (line and not is_comment and not is_named and (not parts or parts[0][1:])):
            if parts:
                yield key, parts
            count, is_named, parts = count + 1, names, [[[]]]
            name = line.split()[-1] if names else ""
            following = name if re.fullmatch(r"\d{9}(_.+)?", name) else segment_key(count).key
            if following <= key:
                raise InputError(f"{place}: segment {name} is out of order\nKeep the keys rising.")
            key = following
        if line == "# part" and parts:
            parts.append([[]])
        elif not line and parts:
            parts[-1].append([])
        elif line and not is_comment:
            parts[-1][-1].append(_bin(line, place))
    if parts:
        yield key, parts


def _bin(line: str, place: str) -> list[tuple[str, float]]:
    pairs = []
    for field in line.split():
        pair = _PAIR.fullmatch(field)
        if not pair or not 0 < float(pair[2]) < math.inf:
            raise InputError(
                f"{place}: {field[:40]!r} is not a word with its count\n"
                "Write each bin as: is/7 was/2 <eps>/1"
            )
        pairs.append((EPSILON if pair[1] in _NULLS else pair[1], float(pair[2])))
    return pairs


def _union(networks: list[Bins], vote_weight: float) -> ArcTable:
    arcs, finals, states = [], {}, 0
    for bins in [bins for bins in networks if bins] or [[]]:
        source = 0
        for bin in bins:
            states, total = states + 1, sum(count for _, count in bin)
            arcs += [
                Arc(source, states, w, _key(w), -vote_weight * count / total) for w, count in bin
            ]
            source = states
        finals[source] = 0.0
    return ArcTable.of(arcs, finals)


def _key(symbol: str) -> str:
    if symbol == EPSILON:
        return EPSILON
    keys = tokenize(unescape(symbol.removeprefix(GLUE))).keys
    if keys == [OPEN_QUOTE] and symbol.startswith(GLUE):
        return CLOSE_QUOTE
    return symbol.lower() if keys[1:] else keys[0] if keys else EPSILON
