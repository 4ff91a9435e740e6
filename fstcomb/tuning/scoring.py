"""Whole outputs scored against references, and compared with the first."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any
from unicodedata import is_normalized
from unicodedata import normalize as normalized

import numpy as np

from fstcomb.errors import InputError, warn
from fstcomb.formats.corpus import Corpus
from fstcomb.formats.memory import Paths, corpus_of, several
from fstcomb.parallel import Workers, ordered_map
from fstcomb.text.results import Result
from fstcomb.text.segments import Segment
from fstcomb.text.sentences import Floats
from fstcomb.tuning.metrics import Metric, metric
from fstcomb.tuning.oracle import best_selection, oracle_candidates
from fstcomb.tuning.readings import statistics
from fstcomb.tuning.significance import Comparison, compare_all
from fstcomb.tuning.tokenizers import tokenizer_for
from fstcomb.wfst.archive import read_archive
from fstcomb.wfst.lattice import Lattice

USUAL_METRICS = ("bleu", "chrf", "ter", "wer")


class Score(dict[str, float]):
    """One output's scores in percent, by metric. ``score`` returns it.

    Attributes:
        name: The output's name, or for an oracle its archive.
        segments: How many were scored.
        signatures: By metric, the settings that reproduce the score, as sacreBLEU gives them.
        comparisons: By metric, how it compares with the first output: the ``difference``, its
            95% interval from ``low`` to ``high``, and the ``p_value`` by paired bootstrap. It is
            empty for the first output, and for one that covers other segments.

    >>> scores = score({"old": ["a cat sits"], "new": ["a cat sat"]}, [["a cat sat"]])
    >>> round(scores["new"].comparisons["wer"].difference)
    -33
    """

    name: str
    segments: int
    signatures: dict[str, str]
    comparisons: dict[str, Comparison]


def score(
    outputs: Any,
    references: Iterable[Iterable[str]] | Corpus = (),
    *,
    metrics: str | Iterable[str] = USUAL_METRICS,
    lowercase: bool = False,
    tokenize: str | None = None,
    normalize: str = "none",
    oracles: Paths = (),
    jobs: Workers = 1,
) -> Any:
    """Score outputs against references. BLEU, chrF and TER equal sacreBLEU's.

    Args:
        outputs: One output's lines, or its results from ``combine``. Or several outputs, shaped
            like the ``systems`` of ``combine``.
        references: A list of lines for each reference, or what ``read`` returns. Leave it out if
            the outputs were read with theirs.
        metrics: One or several of ``"bleu"``, ``"chrf"``, ``"ter"`` and ``"wer"``.
        lowercase: Whether to ignore case. TER always does.
        tokenize: sacreBLEU's tokeniser. By default it is ``"13a"``, or ``"zh"`` or ``"char"`` where
            the references' script has no spaces.
        normalize: Whisper's normaliser, for WER: ``"english"``, ``"basic"`` for any language, or
            ``"none"``.
        oracles: Archives of lattices. Their paths that come closest to the references are scored
            too, each under the name ``"oracle of ARCHIVE"``.
        jobs: How many processes work, or None for all cores.

    Returns:
        For one output's lines, a ``Score``: a dict from each metric to its value. For several
        outputs, or with oracles, a dict from each name to its ``Score``.

    Raises:
        InputError: If there are no references, the lists differ in length, or a metric is unknown.

    >>> score(["the cat", "it rains"], [["the cat", "it rained"]])["wer"]
    25.0
    """
    is_one = False
    if not isinstance(outputs, Corpus | str):
        outputs = outputs if hasattr(outputs, "columns") else _as_text(outputs)
        if is_one := isinstance(outputs, list) and not any(isinstance(x, list) for x in outputs):
            outputs = {"output": outputs}
    if isinstance(references, Corpus):
        corpus = corpus_of(outputs, [[""] * len(references)])
        pairs = zip(references, corpus, strict=True)
        segments = [known._replace(hypotheses=own.hypotheses) for known, own in pairs]
        corpus = replace(references, segments=segments, systems=corpus.systems)
    else:
        corpus = corpus_of(outputs, references)
    count = _reference_count(corpus)
    _warn_of_unicode_forms(corpus)
    tokenize = tokenize or tokenizer_for(line for segment in corpus for line in segment.references)
    names = several(metrics) or USUAL_METRICS
    named = {name: metric(name, lowercase, tokenize, (), normalize) for name in names}
    best = {f"oracle of {p}": _oracle(str(p), corpus, named, jobs) for p in several(oracles)}
    scores = _outputs(corpus, named, jobs) | best
    for each in scores.values():
        each.signatures = {name: own.signature(count) for name, own in named.items()}
    return scores["output"] if is_one and not best else scores


def _as_text(given: Any) -> Any:
    """Turn results into their texts, and other collections into lists."""
    if isinstance(given, Mapping):
        return {name: _as_text(each) for name, each in given.items()}
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(map(_as_text, given))
    return given.text if isinstance(given, Result) else given


def _reference_count(corpus: Corpus) -> int | None:
    """Return how many references each segment has, or None if it varies."""
    counts = [len(segment.references) for segment in corpus]
    if not any(counts):
        raise InputError("there are no references to score against\nGive them with --ref FILE.")
    if 0 in counts:
        warn(f"{counts.count(0):,} of the {len(counts):,} segments have no reference, so no score")
    return max(counts) if len(set(counts) - {0}) == 1 else None


def _warn_of_unicode_forms(corpus: Corpus) -> None:
    """As in sacreBLEU, é does not match e with a combining accent."""
    for segment in corpus:
        if all(
            is_normalized("NFC", t)
            for t in (*segment.references, *(h.text for h in segment.hypotheses))
        ):
            continue
        wanted = set(" ".join(segment.references).split())
        composed = {normalized("NFC", word) for word in wanted}
        for each in segment.hypotheses:
            for word in each.text.split():
                if word not in wanted and normalized("NFC", word) in composed:
                    return warn(
                        f"{each.system} and the reference differ in Unicode form (NFC and NFD), as "
                        f"in {word!r} of segment {segment.id}, so equal words count as errors; "
                        "normalise both, as with `uconv -x nfc`"
                    )
    return None


def _outputs(corpus: Corpus, metrics: Mapping[str, Metric], jobs: Workers) -> dict[str, Score]:
    """Score each system on the segments that it covers. Of an n-best list, the first counts."""
    covered: dict[str, list[int]] = {system: [] for system in corpus.systems}
    rows: dict[str, list[Floats]] = {system: [] for system in corpus.systems}
    segments = (segment for segment in corpus if segment.references)
    results = ordered_map(partial(_segment_statistics, list(metrics.values())), segments, jobs)
    for number, (systems, table) in enumerate(results):
        for system, row in zip(systems, table, strict=True):
            covered[system].append(number)
            rows[system].append(row)
    borders = np.cumsum([own.statistics([], [""]).shape[1] for own in metrics.values()])[:-1]
    tables = {name: np.hsplit(np.array(own), borders) for name, own in rows.items() if own}
    if not tables:
        raise InputError("no output has a segment with a reference\nCheck the segments' ids.")
    baseline, *others = tables
    rivals = [name for name in others if covered[name] == covered[baseline]]
    scores = {name: _score(name, metrics, own) for name, own in tables.items()}
    for m, (key, own) in enumerate(metrics.items() if rivals else ()):
        compared = compare_all(own, tables[baseline][m], [tables[name][m] for name in rivals])
        for name, comparison in zip(rivals, compared, strict=True):
            scores[name].comparisons[key] = comparison
    return scores


def _oracle(archive: str, corpus: Corpus, metrics: Mapping[str, Metric], jobs: Workers) -> Score:
    """Score the lattices' best paths by the references, chosen anew for each metric."""
    work = partial(_oracle_statistics, list(metrics.values()), archive)
    candidates = ordered_map(work, _with_references(archive, corpus), jobs, chunk_size=8)
    tables = map(best_selection, metrics.values(), zip(*candidates, strict=True))
    return _score(archive, metrics, list(tables))


def _score(name: str, metrics: Mapping[str, Metric], tables: Sequence[Floats]) -> Score:
    pairs = zip(metrics.items(), tables, strict=True)
    found = Score({key: float(own.score(table.sum(axis=0))) for (key, own), table in pairs})
    found.name, found.segments, found.comparisons = name, len(tables[0]), {}
    return found


def _segment_statistics(metrics: Sequence[Metric], segment: Segment) -> tuple[list[str], Floats]:
    firsts = {hypothesis.system: hypothesis.text for hypothesis in reversed(segment.hypotheses)}
    texts = list(firsts.values())
    return list(firsts), np.hstack([statistics(m, texts, segment.references) for m in metrics])


def _with_references(archive: str, corpus: Corpus) -> Iterator[tuple[Segment, Lattice]]:
    """Match lattices to segments by id where both have ids, and else in order."""
    segments = [segment._replace(hypotheses=()) for segment in corpus]
    places = {segment.id: place for place, segment in enumerate(segments) if corpus.has_ids}
    matched = []
    for position, (id, lattice) in enumerate(read_archive(archive)):
        matched.append(place := places.get(id, position))
        if place < len(segments) and segments[place].references:
            yield segments[place], lattice
    if sorted(matched) != list(range(len(segments))):
        raise InputError(
            f"the {len(matched):,} lattices of {archive} do not match the {len(segments):,} "
            "segments of the references\nBuild the archive from the same segments."
        )


def _oracle_statistics(
    metrics: Sequence[Metric], archive: str, item: tuple[Segment, Lattice]
) -> list[Floats]:
    segment, lattice = item
    try:
        texts = oracle_candidates(lattice, segment.references, metrics[0].lowercase)
    except InputError as error:
        raise InputError(f"{archive}, segment {segment.id}: {error}") from None
    return [metric.statistics(texts, segment.references) for metric in metrics]
