"""ARPA files: n-gram language models with back-off weights."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fstcomb.errors import InputError, warn
from fstcomb.kernels.ngrams import ArpaLines
from fstcomb.text.blocks import file_name, read_blocks
from fstcomb.text.output import text_output

UNKNOWN, BEGIN, END = "<unk>", "<s>", "</s>"
_MISSING_UNKNOWN = -100.0  # As in KenLM.
_HEADING = re.compile(rb"\n[ \t]*\\(data\\|end\\|\d{1,2}-grams:)[ \t\r]*(?=\n)")
_COUNT = re.compile(rb"ngram\s+(\d+)\s*=\s*(\d+)")


class Section(NamedTuple):
    """The n-grams of one order, a row each. Both weights are logarithms to base 10."""

    words: NDArray[np.int32]
    probabilities: NDArray[np.float32]
    backoffs: NDArray[np.float32]


class NgramTable(NamedTuple):
    vocabulary: list[str]
    """Always holds ``<unk>``."""
    sections: list[Section]


def read_arpa(path: str | Path) -> NgramTable:
    name = file_name(path)
    reader = ArpaLines()
    promised: dict[int, int] = {}
    parts: list[list[Section]] = []
    started = False
    for heading, line, text in _passages(path):
        if heading == "data\\":
            started = True
            promised |= {int(order): int(count) for order, count in _COUNT.findall(text)}
        elif started and heading == "end\\":
            vocabulary = [word.decode("utf-8", "surrogateescape") for word in reader.vocabulary()]
            sections = [_joined(section) for section in parts]
            _check_counts(name, promised, sections)
            return _with_reserved_words(name, NgramTable(vocabulary, _in_range(name, sections)))
        elif started:
            order = int(heading.partition("-")[0])
            if order == len(parts) + 1:
                parts.append([])
            elif order != len(parts) or not order:
                raise InputError(
                    f"{name}, line {line}: \\{heading} is out of place\n"
                    "The sections must run \\1-grams:, \\2-grams: and so on."
                )
            section, bad = reader.read(text, order)
            if section is None:
                problem = _diagnose(text.split(b"\n")[bad], order, reader.vocabulary())
                raise InputError(f"{name}, line {line + bad}: {problem}")
            parts[-1].append(Section(*section))
    if started:
        raise InputError(f"{name} stops before \\end\\\nIt is cut short: copy or train it again.")
    raise InputError(
        f"{name} is neither an ARPA file, which has a \\data\\ line, nor a KenLM binary\n"
        "To make a language model from text, run `fstcomb train lm`."
    )


def write_arpa(ngrams: NgramTable, destination: str | Path) -> None:
    """Write the n-grams sorted by word number, as some toolkits require."""
    vocabulary = np.array(ngrams.vocabulary, object)
    with text_output(destination) as stream:
        stream.write("\\data\\\n")
        for order, section in enumerate(ngrams.sections, 1):
            stream.write(f"ngram {order}={len(section.words)}\n")
        for order, section in enumerate(ngrams.sections, 1):
            stream.write(f"\n\\{order}-grams:\n")
            backs_off = order < len(ngrams.sections)
            layout = "%.7g\t" + " ".join(["%s"] * order) + "\t%.7g" * backs_off + "\n"
            ranked = np.lexsort(section.words.T[::-1])
            for rows in np.array_split(ranked, 1 + len(ranked) // 20_000):
                columns = [section.probabilities[rows], vocabulary[section.words[rows]]]
                fields = np.column_stack(columns + [section.backoffs[rows]] * backs_off)
                stream.write(layout * len(rows) % tuple(fields.ravel().tolist()))
        stream.write("\n\\end\\\n")


def _passages(path: str | Path) -> Iterator[tuple[str, int, bytes]]:
    """Yield runs of whole lines, each with the heading above it and its first line's number."""
    heading, line = "", 0
    for text in _whole_lines(path):
        for index, piece in enumerate(_HEADING.split(text)):
            if index % 2:
                heading, line = piece.decode(), line + 1
            else:
                yield heading, line, piece
                line += piece.count(b"\n")
        line -= 1


def _whole_lines(path: str | Path) -> Iterator[bytes]:
    """Yield blocks that start and end with a newline, each sharing one with the next."""
    rest = b""
    for block in read_blocks(path):
        text = rest + block if rest else b"\n" + block.removeprefix(b"\xef\xbb\xbf")
        cut = text.rindex(b"\n")
        yield text[: cut + 1]
        rest = text[cut:]
    yield rest + b"\n"


def _diagnose(line: bytes, order: int, vocabulary: list[bytes]) -> str:
    fields = line.split()
    strangers = [word for word in fields[1 : order + 1] if word not in vocabulary]
    if strangers and order > 1 and len(fields) - order in (1, 2):
        word = strangers[0].decode("utf-8", "replace")
        return f"{word!r} is not among the 1-grams\nList it there, or remove this line."
    return (
        f"cannot read {line.decode('utf-8', 'replace').strip()[:80]!r} as a {order}-gram\n"
        f"A line here has a log probability, {order} word{'s' * (order > 1)}, "
        "and perhaps a back-off weight."
    )


def _joined(parts: list[Section]) -> Section:
    joined = Section(*map(np.concatenate, zip(*parts, strict=True)))
    parts.clear()
    return joined


def _check_counts(name: str, promised: dict[int, int], sections: list[Section]) -> None:
    found = {order: len(section.words) for order, section in enumerate(sections, 1)}
    for order, count in promised.items():
        if found.get(order, 0) != count:
            warn(f"{name} promises {count} {order}-grams, but has {found.get(order, 0)}")


def _in_range(name: str, sections: list[Section]) -> list[Section]:
    """Make infinite weights finite, and cap the probabilities above 1 that IRSTLM can write."""
    if any(section.probabilities.max(initial=0) > 1e-4 for section in sections):
        warn(f"{name} has log probabilities above 0, which are read as 0")
    for section in sections:
        np.minimum(section.probabilities, 0, out=section.probabilities)
        for weights in (section.probabilities, section.backoffs):
            weights[np.isinf(weights)] = -99
    return sections


def _with_reserved_words(name: str, ngrams: NgramTable) -> NgramTable:
    vocabulary, sections = ngrams
    for word in (UNKNOWN, BEGIN, END):
        if word not in vocabulary and word.upper() in vocabulary:
            vocabulary[vocabulary.index(word.upper())] = word
    if not vocabulary:
        raise InputError(f"{name} lists no 1-grams\nTrain it again.")
    if missing := [word for word in (BEGIN, END) if word not in vocabulary]:
        warn(f"{name} has no {' or '.join(missing)}, so {UNKNOWN} is scored instead")
    if UNKNOWN not in vocabulary:
        warn(f"{name} has no {UNKNOWN}, so each unknown word has a log probability of -100")
        row = np.array([[len(vocabulary)]], np.int32)
        weights = np.array([[_MISSING_UNKNOWN], [0]], np.float32)
        sections[0] = _joined([sections[0], Section(row, weights[0], weights[1])])
        vocabulary.append(UNKNOWN)
    return ngrams
