"""Word alignments as ``0-0 1-2``: source position first, counted from 0."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from fstcomb.errors import InputError
from fstcomb.text.files import read_lines

Link = tuple[int, int]

_LINK = re.compile(r"([0-9]{1,9})([-?p])([0-9]{1,9})")


class WordLinks(NamedTuple):
    sure: tuple[Link, ...]
    possible: tuple[Link, ...] = ()
    """The further links that a gold standard writes as ``1?2`` or ``1p2``."""


def read_alignments(path: str | Path) -> Iterator[WordLinks]:
    for number, line in enumerate(read_lines(path), 1):
        yield parse_links(line, f"{path}, line {number}")


def parse_links(text: str, place: str) -> WordLinks:
    sure: set[Link] = set()
    possible: set[Link] = set()
    for field in text.split():
        if not (match := _LINK.fullmatch(field)):
            raise InputError(
                f"{place}: {field!r} is not a link\n"
                "Write each link as SOURCE-TARGET, counting words from 0, as in: 0-0 1-2"
            )
        (sure if match[2] == "-" else possible).add((int(match[1]), int(match[3])))
    return WordLinks(tuple(sorted(sure)), tuple(sorted(possible - sure)))


def format_links(links: Iterable[Link]) -> str:
    return " ".join(f"{source}-{target}" for source, target in links)
