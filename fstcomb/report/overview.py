"""What the report says of a whole run: weights, agreement and scores."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import isfinite, isnan

from fstcomb.formats.corpus import Corpus, Streamed
from fstcomb.hypotheses.pool import shares_of_systems
from fstcomb.hypotheses.weighting import pairwise_agreement, sample
from fstcomb.model.model import Model
from fstcomb.parallel import Workers
from fstcomb.text.segments import Hypothesis, Segment
from fstcomb.tuning.metrics import METRICS
from fstcomb.tuning.scoring import score

_MOST_COMPARED, _SAMPLE = 30, 500
_COMBINATION = "\0"  # No system has this name.


def overview(
    corpus: Corpus, model: Model, texts: Sequence[str], jobs: Workers
) -> dict[str, object]:
    """``texts`` are the outputs, one for each segment."""
    counts = Counter(
        system
        for segment in corpus
        for system in {each.system for each in segment.hypotheses if each.text.strip()}
    )
    weights = shares_of_systems(corpus.systems, model.system_weights)
    ranked = sorted(corpus.systems, key=lambda system: -weights[system])
    busiest = set(sorted(ranked, key=lambda system: -counts[system])[:_MOST_COMPARED])
    compared = [system for system in ranked if system in busiest]
    has_references = any(segment.references for segment in corpus)
    means = _mean_scores(corpus) if corpus.has_scores else {}
    return {
        "method": model.options.name,
        "lowerIsBetter": corpus.lower_is_better,
        "isTuned": model.evaluation is not None,
        "passthrough": model.passthrough if model.passthrough in weights else None,
        "systems": [
            {
                "name": name,
                "weight": round(weight, 6),
                "segments": counts[name],
                "quality": model.quality.get(name),
                "score": means.get(name),
            }
            for name, weight in weights.items()
        ],
        "compared": compared,
        "agreement": _agreement(corpus, compared, model.options.lowercase),
        "scores": _scores(corpus, texts, model.options.lowercase, jobs) if has_references else None,
    }


def _mean_scores(corpus: Corpus) -> dict[str, float]:
    """Return each system's mean, in the user's own sign."""
    means: dict[str, float] = defaultdict(float)
    counts: Counter[str] = Counter()
    for each in (hypothesis for segment in corpus for hypothesis in segment.hypotheses):
        if each.text.strip() and isfinite(each.score):
            count = counts[each.system] = counts[each.system] + 1
            means[each.system] += each.score / count - means[each.system] / count
    return {name: -mean if corpus.lower_is_better else mean for name, mean in means.items()}


def _agreement(corpus: Corpus, systems: Sequence[str], lowercase: bool) -> list[list[float | None]]:
    """Sample only where these systems meet, which crowd workers seldom do."""
    wanted = set(systems)

    def meetings() -> Iterator[Segment]:
        for segment in corpus:
            own = tuple(each for each in segment.hypotheses if each.system in wanted)
            if len({each.system for each in own}) > 1:
                yield segment._replace(hypotheses=own)

    shared = Streamed(sum(1 for _ in meetings()), meetings)
    met, matrix, _ = pairwise_agreement(sample(shared, _SAMPLE, lowercase))
    values = {
        (first, second): round(100 * value, 1)
        for first, row in zip(met, matrix.tolist(), strict=True)
        for second, value in zip(met, row, strict=True)
        if first != second and not isnan(value)
    }
    return [[values.get((first, second)) for second in systems] for first in systems]


def _scores(
    corpus: Corpus, texts: Sequence[str], lowercase: bool, jobs: Workers
) -> dict[str, object]:
    """Score as ``fstcomb score`` does, with the combination as the baseline."""

    def with_outputs() -> Iterator[Segment]:
        for segment, text in zip(corpus, texts, strict=True):
            yield segment._replace(hypotheses=(Hypothesis(_COMBINATION, text), *segment.hypotheses))

    segments, names = Streamed(len(corpus), with_outputs), (_COMBINATION, *corpus.systems)
    scores = score(
        replace(corpus, segments=segments, systems=names), lowercase=lowercase, jobs=jobs
    )
    rows = {
        name: {
            "values": [round(value, 2) for value in row.values()],
            "p": [round(comparison.p_value, 4) for comparison in row.comparisons.values()],
        }
        for name, row in scores.items()
    }
    return {
        "metrics": [
            {"label": METRICS[m].label, "signature": own, "rises": METRICS[m].higher_is_better}
            for m, own in scores[_COMBINATION].signatures.items()
        ],
        "combination": rows[_COMBINATION],
        "systems": [rows.get(system) for system in corpus.systems],
    }
