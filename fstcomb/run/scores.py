"""Scoring outputs against references."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from fstcomb.formats.corpus import Corpus
from fstcomb.formats.memory import Paths, corpus_of, several
from fstcomb.text.results import Result
from fstcomb.tuning import scoring
from fstcomb.tuning.metrics import Metric, metric
from fstcomb.tuning.tokenizers import tokenizer_for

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

    def __init__(self, row: scoring.Scores, metrics: Mapping[str, Metric], count: int | None):
        super().__init__(zip(metrics, row.values, strict=True))
        self.name, self.segments = row.name, row.segments
        self.signatures = {name: own.signature(count) for name, own in metrics.items()}
        self.comparisons = dict(zip(metrics, row.comparisons, strict=False))


def score(
    outputs: Any,
    references: Iterable[Iterable[str]] | Corpus = (),
    *,
    metrics: str | Iterable[str] = USUAL_METRICS,
    lowercase: bool = False,
    tokenize: str | None = None,
    normalize: str = "none",
    oracles: Paths = (),
    jobs: int | None = 1,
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
    count = scoring.reference_count(corpus)
    tokenize = tokenize or tokenizer_for(line for segment in corpus for line in segment.references)
    names = several(metrics) or USUAL_METRICS
    named = {name: metric(name, lowercase, tokenize, (), normalize) for name in names}
    chosen = list(named.values())
    best = [scoring.score_oracle(str(path), corpus, chosen, jobs) for path in several(oracles)]
    rows = {row.name: row for row in scoring.score_outputs(corpus, chosen, jobs)}
    rows |= {f"oracle of {row.name}": row for row in best}
    scores = {name: Score(row, named, count) for name, row in rows.items()}
    return scores["output"] if is_one and not best else scores


def _as_text(given: Any) -> Any:
    """Turn results into their texts, and other collections into lists."""
    if isinstance(given, Mapping):
        return {name: _as_text(each) for name, each in given.items()}
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(map(_as_text, given))
    return given.text if isinstance(given, Result) else given
