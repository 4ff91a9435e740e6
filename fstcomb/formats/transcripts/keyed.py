"""A line for each segment, with its id: Kaldi's ``id text``, trn's ``text (id)``, and TSV."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from fstcomb.errors import InputError, listed, warn
from fstcomb.formats.corpus import Corpus, Request, Streamed
from fstcomb.formats.plain import one_cell, one_line
from fstcomb.text.alternatives import with_alternatives
from fstcomb.text.files import TextFile
from fstcomb.text.results import Result
from fstcomb.text.segments import Hypothesis, Segment, Segments

LINES = {
    "tsv": re.compile(r"(?P<id>[^\t]+)(?:\t(?P<text>[^\t]*))?"),
    "kaldi": re.compile(r"\s*(?P<id>\S+)(?:[ \t]+|\s|$)(?P<text>.*)"),
    "trn": re.compile(r"(?P<text>.*)\((?P<id>[^()\s]+)\)\s*"),
}
_ID = re.compile(r"(?=.*[\d_])[\w/](?:[\w./:#@+=-]*\w)?", re.ASCII)
_QUANTITY = re.compile(r"(?!0\d+$)[\d.,:/]+(?:st|nd|rd|th|s|[ap]m)?")

_FORMULA = re.compile(r'"?(?![-+]?\d+([.,]\d+)?$)[=+\-@].')


def is_id(word: str, *, numbers: bool = True) -> bool:
    """Tell whether a word looks like an id, such as ``utt_7`` or ``1272-128104-0000``."""
    return bool(_ID.fullmatch(word)) and (numbers or not _QUANTITY.fullmatch(word))


def shape(id: str) -> str:
    """Return what the ids of one series have in common."""
    return re.sub(r"\d+", "0", re.sub("[A-Za-z]+", "a", id))


def _read(format: str, file: TextFile, request: Request) -> Corpus:
    lines = file.repeatable(partial(_lines, format, file, request))
    counts: Counter[str] = Counter()
    for number, id, _ in lines:
        if id in counts and request.role != "reference":
            raise file.error(
                number,
                f"the id {id!r} is used for a second time",
                "Give each segment one line or, if these are not ids, use --format text.",
            )
        counts[id] += 1
    segments: Segments = Streamed(len(counts), lambda: (Segment(id, (h,)) for _, id, h in lines))
    if len(counts) < counts.total():
        found: dict[str, list[Hypothesis]] = {id: [] for id in counts}
        for _, id, hypothesis in lines:
            found[id].append(hypothesis)
        segments = [Segment(id, tuple(hypotheses)) for id, hypotheses in found.items()]
    return Corpus(segments=segments, systems=(request.system,), format=format, has_ids=True)


def _lines(format: str, file: TextFile, request: Request) -> Iterator[tuple[int, str, Hypothesis]]:
    for number, line in file.numbered():
        if match := LINES[format].fullmatch(line):
            text = match["text"].rstrip(" \t") if format == "trn" else match["text"]
            text = (
                with_alternatives(text) if (format, request.role) == ("trn", "reference") else text
            )
            yield number, match["id"], Hypothesis(request.system, text)
        elif not line.startswith(";;"):
            raise file.error(
                number,
                "this line does not end with an id in brackets",
                "Write it as 'some words (utt1)', or name the file's --format.",
            )


read_kaldi = partial(_read, "kaldi")
read_trn = partial(_read, "trn")


def write_tsv(corpus: Corpus, results: Iterable[Result]) -> Iterator[str]:
    return tsv_lines((result.id, result.text) for result in results)


def tsv_lines(rows: Iterable[Sequence[str]]) -> Iterator[str]:
    """A row starts with a segment's id, and ends with its text."""
    formulas = []
    for row in rows:
        cells = list(map(one_cell, row))
        if _FORMULA.match(cells[0]) or _FORMULA.match(cells[-1]):
            formulas.append(cells[0])
        yield "\t".join(cells) + "\n"
    if formulas:
        warn(
            f"a spreadsheet would run a cell of segment {listed(formulas)} as a formula, and TSV "
            "cannot mark it as text; for a spreadsheet, write CSV with --to csv"
        )


def write_kaldi(corpus: Corpus, results: Iterable[Result]) -> Iterator[str]:
    _refuse_ids(corpus, r"\s", "Kaldi's format")
    for result in results:
        yield f"{result.id} {one_line(result.text)}\n" if result.text else f"{result.id}\n"


def write_trn(corpus: Corpus, results: Iterable[Result]) -> Iterator[str]:
    _refuse_ids(corpus, r"[\s()]", "trn")
    return (f"{one_line(result.text)} ({result.id})\n" for result in results)


def _refuse_ids(corpus: Corpus, forbidden: str, format: str) -> None:
    for segment in corpus if corpus.has_ids else ():
        if match := re.search(forbidden, segment.id):
            raise InputError(
                f"{format} allows no {match[0]!r} in an id, as in {segment.id!r}\nUse --to tsv."
            )
