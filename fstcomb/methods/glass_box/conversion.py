"""Any engine's output as a trace: XML, a Moses n-best list, or a translation a line."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from fstcomb.errors import InputError, UsageError, warn
from fstcomb.formats.paths import system_files, system_names
from fstcomb.formats.shifts import warn_of_shifts
from fstcomb.formats.translations import nbest
from fstcomb.formats.translations.trace import (
    Trace,
    Traced,
    TracedPhrase,
    TracedSegment,
    check_spans,
    is_trace,
    read_trace,
    segment_xml,
    trace_output,
)
from fstcomb.methods.glass_box.alignment import aligned_phrases
from fstcomb.methods.glass_box.counts import StoredCounts
from fstcomb.methods.glass_box.lexicon import WordCount, word_links
from fstcomb.methods.glass_box.wording import Wording
from fstcomb.text.files import Text, TextFile, read_lines, several, text_file
from fstcomb.translation.model import TranslationModel

Traces = str | Path | Sequence[str | Path] | Mapping[str, Text]
MOST_HYPOTHESES = 50
"""Of one system for one segment. The rest of a longer list is not used."""
_NBEST = re.compile(r"\s*[0-9]+\s*\|\|\|.*\|\|\|")
_NUMBER = re.compile(r"(?<![\w.])-?[0-9]+(?:\.[0-9]*)?(?:e[-+]?[0-9]{1,2})?(?!\S)")


def load_traces(
    given: Traces,
    lines: Sequence[str],
    model: TranslationModel,
    links: Sequence[WordCount],
    encoding: str | None = None,
) -> list[Trace]:
    """Return a trace for each file, with a name of its own and a checked segment for each line.

    ``links`` are the translator's. They help to align the outputs that come without phrases.
    """
    if isinstance(given, Mapping):
        files, names = [text_file(given[name], encoding, name) for name in given], list(given)
    elif all(isinstance(path, str) for path in several(given)):
        paths = system_files(several(given), ())
        files, names = [TextFile(path, encoding) for path in paths], system_names(paths)
    else:
        raise UsageError("give the traces as files, or as a dict from each engine to its lines")
    sources = [Wording.of_source(model, line) for line in lines]
    traces = [_read(file, lines, sources, model) for file in files]
    warn_of_shifts([file for file in files if not (is_trace(file) or _is_list(file))], len(lines))
    engines = [trace.engine or name for trace, name in zip(traces, names, strict=True)]
    _align(traces, sources, model, links)
    chosen = names if isinstance(given, Mapping) or len(set(engines)) < len(names) else engines
    return [Trace(name, trace.segments) for name, trace in zip(chosen, traces, strict=True)]


def convert(folder: str, text: str, translation: str, output: str, encoding: str | None) -> None:
    """Write the XML trace of one engine's translation, aligned with a translator's help."""
    model, lines = TranslationModel.open(folder), list(read_lines(text, encoding))
    links = word_links(StoredCounts(model.store, folder))
    [(engine, segments)] = load_traces([translation], lines, model, links, encoding)
    with trace_output(output, engine) as stream:
        for number, segment in enumerate(segments):
            stream.write(segment_xml(number, segment.words, segment.hypotheses))


def _read(
    file: TextFile, lines: Sequence[str], sources: Sequence[Wording], model: TranslationModel
) -> Trace:
    if is_trace(file):
        engine, segments = read_trace(file)
    else:
        entries = nbest.entries(file) if _is_list(file) else _plain_entries(file, lines)
        engine, segments = "", _listed_segments(file, entries, lines, sources)
    placed = _placed(file, segments, sources)
    for number, (segment, source) in enumerate(zip(placed, sources, strict=True)):
        place = f"{file.name}, line {segment.line}, segment {segment.id}"
        if source.boundaries(segment.words) is None:
            raise InputError(
                f"{place}: its source is not line {number + 1} of the input\n"
                f"  the trace: {' '.join(segment.words)[:200]}\n"
                f"  the input: {lines[number][:200]}\n"
                "Give traces of this very input, with its lines in the same order."
            )
        del segment.hypotheses[MOST_HYPOTHESES:]
        for text, phrases, *_ in segment.hypotheses:
            pieces = [phrase.text for phrase in phrases]
            if pieces and Wording.of_target(model, text).boundaries(pieces) is None:
                raise InputError(
                    f"{place}: its phrases do not spell the translation {text[:200]!r}\n"
                    "List every phrase, in the order of the translation."
                )
    return Trace(engine, placed)


def _align(
    traces: Sequence[Trace],
    sources: Sequence[Wording],
    model: TranslationModel,
    links: Sequence[WordCount],
) -> None:
    """Give phrases to the translations that have none, all at once, so that each helps the rest."""
    places, pairs = [], []
    for trace in traces:
        for (_, words, hypotheses, _), source in zip(trace.segments, sources, strict=True):
            own = source if tuple(words) in source else Wording(tuple(words), tuple(words))
            for rank, hypothesis in enumerate(hypotheses):
                if not hypothesis.phrases:
                    places.append((hypotheses, rank))
                    pairs.append((own, Wording.of_target(model, hypothesis.text)))
    for (hypotheses, rank), found in zip(places, aligned_phrases(pairs, links), strict=False):
        hypotheses[rank] = hypotheses[rank]._replace(phrases=found)


def _is_list(file: TextFile) -> bool:
    return bool(_NBEST.match("".join(file.head(1))))


def _plain_entries(file: TextFile, lines: Sequence[str]) -> Iterator[nbest.Entry]:
    """Blank lines at the end of either file do not count."""
    (total, blank), count = file.count_lines(), len(lines)
    if total - blank > count or any(map(str.strip, lines[total:])):
        raise InputError(
            f"{file.name} has {total:,} lines, and the input {count:,}\n"
            "Give a line for each segment; leave it empty where the system gave nothing."
        )
    for number, line in zip(range(count), file, strict=False):
        text, phrases = nbest.without_spans(line)
        yield nbest.Entry(number + 1, number, text, "", 0.0, phrases)


def _listed_segments(
    file: TextFile, entries: Iterator[nbest.Entry], lines: Sequence[str], sources: Sequence[Wording]
) -> list[TracedSegment]:
    segments: dict[int, TracedSegment] = {}
    for line, number, text, features, score, spans in entries:
        place = f"{file.name}, line {line}, segment {number}"
        if number >= len(lines):
            raise _surplus(place, len(lines))
        phrases = [TracedPhrase(*phrase) for phrase in spans]
        if number not in segments:
            # Moses reads every word, so its spans tell how it cut the line.
            length = max((end for (_, end), _ in spans), default=None)
            words = lines[number].split()
            if length != len(words) and length in (None, len(sources[number].forms)):
                words = list(sources[number].forms)
            if length and length < len(words):
                warn(f"{file.name}: some spans stop short of the line's end; is this the input?")
            segments[number] = TracedSegment(str(number), words, [], line)
        check_spans(phrases, len(segments[number].words), place)
        scores = list(map(float, _NUMBER.findall(features)))
        segments[number].hypotheses.append(Traced(text, phrases, -score, scores))
    return list(segments.values())


def _placed(
    file: TextFile, segments: Sequence[TracedSegment], sources: Sequence[Wording]
) -> list[TracedSegment]:
    """Match segments to lines by their ids, if those count from 0 or 1, and else by their order."""
    ids = [int(s.id) if re.fullmatch("[0-9]{1,9}", s.id) else -1 for s in segments]
    if sorted(ids) == list(range(1, len(sources) + 1)):
        ids = [number - 1 for number in ids]
    elif len(set(ids)) < len(ids) or not all(0 <= number < len(sources) for number in ids):
        ids = list(range(len(segments)))
    by_line = dict(zip(ids, segments, strict=True))
    if extra := next((s for n, s in by_line.items() if n >= len(sources) and s.words), None):
        raise _surplus(f"{file.name}, line {extra.line}, segment {extra.id}", len(sources))
    for number, source in enumerate(sources):
        if source.words and number not in by_line:
            raise InputError(
                f"{file.name} lacks segment {number}, which is line {number + 1} of the input\n"
                "Give what the engine wrote for the whole input."
            )
    return [by_line.get(n) or TracedSegment(str(n), [], []) for n in range(len(sources))]


def _surplus(place: str, count: int) -> InputError:
    return InputError(
        f"{place}: the input has only {count:,} lines\n"
        "Give what the engine wrote for this input. Segments count from 0."
    )
