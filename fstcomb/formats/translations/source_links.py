"""Systems' outputs with their word alignments to the source, from Pharaoh files."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from fstcomb.errors import InputError, listed
from fstcomb.formats.annotations.pharaoh import parse_links
from fstcomb.formats.corpus import Corpus, Streamed
from fstcomb.text.files import TextFile
from fstcomb.text.segments import Hypothesis, Segment

Lines = Mapping[str, Iterable[str | None]]


def with_source_links(corpus: Corpus, paths: Sequence[str]) -> Corpus:
    """Files are matched to systems by name, or else in order. A folder stands for its files."""
    groups = (sorted(p.glob("[!.]*")) if p.is_dir() else [p] for p in map(Path, paths))
    files = [path for group in groups for path in group]
    names = [Path(path.name.removesuffix(".gz")).stem for path in files]
    if not files or len(set(names) & set(corpus.systems)) < len(files):
        if len(files) != len(corpus.systems) or any(Path(path).is_dir() for path in paths):
            raise InputError(
                f"cannot tell which systems these alignments are for: {listed(names or paths)}\n"
                f"Name each file after its system, as in {corpus.systems[0]}.align, or give one "
                "for each system, in order."
            )
        names = list(corpus.systems)
    by_system = dict(zip(names, map(TextFile, files), strict=True))
    for file in by_system.values():
        lines, blank = file.count_lines()
        if not lines - blank <= len(corpus) <= lines:
            raise InputError(
                f"{file.name} has {lines:,} lines, and there are {len(corpus):,} segments\n"
                "Give a line of links for each segment; leave it empty where there are none."
            )
    return _with_lines(corpus, by_system, {name: file.name for name, file in by_system.items()})


def with_listed_links(corpus: Corpus, lines: Mapping[str, Sequence[str | None]]) -> Corpus:
    for name, own in lines.items():
        fits = len(own) == len(corpus) and all(isinstance(line, str | None) for line in own)
        if name not in corpus.systems or not fits:
            raise InputError(
                f"the alignments of {name} do not fit the systems\nFor any of "
                f"{listed(corpus.systems)}, give {len(corpus):,} strings such as '0-0 1-2'."
            )
    return _with_lines(corpus, lines, {name: f"the alignments of {name}" for name in lines})


def _with_lines(corpus: Corpus, files: Lines, names: Mapping[str, str]) -> Corpus:
    return replace(corpus, segments=Streamed(len(corpus), partial(_linked, corpus, files, names)))


def _linked(corpus: Corpus, files: Lines, names: Mapping[str, str]) -> Iterator[Segment]:
    for number, (segment, *lines) in enumerate(zip(corpus, *files.values(), strict=False), 1):
        hypotheses, unused = [], dict(zip(files, lines, strict=True))
        for hypothesis in segment.hypotheses:
            if line := unused.pop(hypothesis.system, ""):  # Of an n-best list, only the first.
                place = f"{names[hypothesis.system]}, line {number}"
                hypothesis = _with_links(hypothesis, segment.source, line, place)
            hypotheses.append(hypothesis)
        yield segment._replace(hypotheses=tuple(hypotheses))


def _with_links(hypothesis: Hypothesis, source: str | None, line: str, place: str) -> Hypothesis:
    links: list[list[int]] = [[] for _ in hypothesis.text.split()]
    source_words = float("inf") if source is None else len(source.split())
    for upper, lower in parse_links(line, place).sure:
        if lower >= len(links) or upper >= source_words:
            side = "output" if lower >= len(links) else "source"
            raise InputError(
                f"{place}: the link {upper}-{lower} lies outside the {side}\n"
                "Write SOURCE-TARGET, counting from 0 the words between spaces, and give the "
                "texts tokenised as they were aligned."
            )
        links[lower].append(upper)
    return hypothesis._replace(links=links)
