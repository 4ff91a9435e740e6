"""Systems' outputs with their word alignments to the source, from Pharaoh files."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import Any

from fstcomb.errors import InputError, listed
from fstcomb.formats.annotations.pharaoh import parse_links
from fstcomb.formats.corpus import Corpus, Streamed
from fstcomb.text.files import TextFile
from fstcomb.text.segments import Hypothesis, Segment


def with_source_links(corpus: Corpus, given: Any) -> Corpus:
    """``given`` is a list of paths, or each system's lines: in a list, or by name."""
    if isinstance(given, list) and all(isinstance(each, str | Path) for each in given):
        lines: Mapping[str, Any] = _files(corpus, list(map(str, given)))
    else:
        pairs = zip_longest(corpus.systems, given) if isinstance(given, list) else given.items()
        lines = {str(name): _checked(corpus, str(name), own) for name, own in pairs}
    return replace(corpus, segments=Streamed(len(corpus), partial(_linked, corpus, lines)))


def _files(corpus: Corpus, paths: Sequence[str]) -> dict[str, TextFile]:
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
    return by_system


def _checked(corpus: Corpus, name: str, given: Any) -> list[str | None]:
    lines = list(given) if isinstance(given, Iterable) and name in corpus.systems else []
    if len(lines) != len(corpus) or not all(isinstance(line, str | None) for line in lines):
        raise InputError(
            f"the alignments of {name} do not fit the systems\nFor each of "
            f"{listed(corpus.systems)}, give a list of {len(corpus):,} strings such as '0-0 1-2'."
        )
    return lines


def _linked(corpus: Corpus, files: Mapping[str, Any]) -> Iterator[Segment]:
    names = {name: getattr(own, "name", f"the alignments of {name}") for name, own in files.items()}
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
