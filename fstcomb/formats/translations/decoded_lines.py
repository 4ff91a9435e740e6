"""A line for each segment, with what a decoder adds: a score, alignments, or Moses's escapes."""

import re
from collections.abc import Callable
from functools import partial

from fstcomb.formats import plain
from fstcomb.formats.corpus import Corpus, Request
from fstcomb.formats.translations.moses import unescaped
from fstcomb.text.files import TextFile
from fstcomb.text.segments import Segment

_NUMBER = r"-?(?i:\d+(?:[.,]\d+)?(?:e[-+]?\d+)?|inf|nan)"
_BEFORE = re.compile(rf"^ *{_NUMBER}(?:\t| \|\|\| ?|$)")
_AFTER = re.compile(rf"\t{_NUMBER}\s*$")
_FIELDS = re.compile(r"(?: ?\|\|\|(?: WordScores=)?[-\d.,e ]*+)+\s*$")


def _read(change: Callable[[str], str], file: TextFile, request: Request) -> Corpus:
    def changed(segment: Segment) -> Segment:
        (line,) = segment.hypotheses
        return segment._replace(hypotheses=(line._replace(text=change(line.text)),))

    return plain.read(file, request).mapped(changed)


def _without_score(line: str) -> str:
    return (
        _BEFORE.sub("", line).rstrip("\t")
        if _BEFORE.match(line)
        else _AFTER.sub("", line).strip("\t")
    )


read_scored = partial(_read, _without_score)
read_marian = partial(_read, partial(_FIELDS.sub, ""))
read_moses = partial(_read, unescaped)
