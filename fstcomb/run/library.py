"""Combining and tuning, on lists or on what ``read`` returns."""

from collections.abc import Iterable, Iterator
from typing import Any, Literal, overload

from fstcomb.errors import UsageError
from fstcomb.formats.memory import Systems, corpus_of
from fstcomb.model.model import Model
from fstcomb.model.options import Options
from fstcomb.run.assembly import assembled
from fstcomb.run.summary import Summary
from fstcomb.text.results import Result, Results


@overload
def combine(systems: Systems, *, stream: Literal[False] = False, **rest: Any) -> list[Result]: ...
@overload
def combine(systems: Systems, *, stream: Literal[True], **rest: Any) -> Iterator[Result]: ...
def combine(
    systems: Systems,
    *,
    source: Iterable[str] | None = None,
    alignments: Any = None,
    scores: Any = None,
    lower_is_better: bool = False,
    nbest: int = 0,
    stream: bool = False,
    jobs: int | None = 1,
    **options: Any,
) -> Iterable[Result]:
    """Make one better text of each segment from several systems' texts.

    Args:
        systems: A list of segments for each system: in a list, a dict by name, or a data frame's
            columns. A segment is a string, None where the system abstains, or a list of samples
            that share its vote. Or else what ``read`` returns.
        source: The segments that the systems translated. A glossary needs them.
        alignments: For ``method="paraphrase"``, the links from source words to output words. They
            are shaped like ``systems``, with a string such as ``"0-0 1-2"`` for each segment. Or
            else they are Pharaoh files, as for ``read``.
        scores: A number for each hypothesis, of any scale, by which it and its system are weighed.
            They are shaped like ``systems``, with None for no score. Or else their file.
        lower_is_better: Whether the scores count errors.
        nbest: How many ``candidates`` each result lists.
        stream: Whether to yield each result as it comes, and keep none.
        jobs: How many processes work, or None for all cores. The results do not depend on it.
        **options: Those below, and the method's. The method's are named after the flags of
            ``fstcomb combine``: ``method="vote"``, ``lm="en.arpa"``, ``null_confidence=0.5``.
            ``--cost shift=2`` is ``costs={"shift": 2}``. docs/library.md lists them.

    Keyword Args:
        model: A ``Model`` from ``tune``, or its file. Without one, the systems' weights are
            estimated from their texts.
        require: Terms to keep wherever a system wrote them. A string is a term, and a
            ``pathlib.Path`` is a file with a term a line. Give one, or a list.
        forbid: Terms to avoid, given likewise.
        glossary: A dict from a source term to its translation, or to several of which one is
            required. Or a glossary's file, or a list of either.
        constraints: Acceptors that every output should satisfy. Each is a ``Lattice``, a
            ``pynini.Fst`` or an OpenFst file.
        labels: What those without a symbol table read, as for ``Lattice``.
        well_formed: Whether to keep brackets paired, and placeholders and numbers whole. True
            by default.
        scorer: A judge of candidates, ours included. It is a function from a source and a list of
            texts to a number for each, where higher is better. Or else it is ``"hf:MODEL"`` or
            ``"command:PROGRAM"``. With it, all the work is done in this process.
        scorer_budget: How many texts of a segment it is asked about, at most. 48 by default.
        scorer_timeout: How many seconds a program may take to answer. 600 by default.
        rerank: True by default. False gives just what build, compose and best give.

    Returns:
        A list with a ``Result`` for each segment, or with ``stream`` an iterator of them.

    Raises:
        InputError: If the lists differ in length, a file is unusable, or options conflict.
        TypeError: If an option is unknown.

    >>> systems = {"a": ["a cat sat"], "b": ["the cat sat"], "c": ["the cat sits"]}
    >>> combine(systems)[0].text
    'the cat sat'
    >>> for result in combine(systems, forbid="sat", stream=True):
    ...     print(result.id, result.text)
    1 the cat sits
    """
    corpus = corpus_of(systems, (), source, alignments, scores, lower_is_better)
    run = assembled(corpus, options, with_words=True, candidates=max(nbest, 0))
    results = Summary(run).counted(run.outcomes(jobs))
    return results if stream else Results(results)


def tune(
    systems: Systems,
    references: Iterable[Iterable[str]] = (),
    *,
    source: Iterable[str] | None = None,
    alignments: Any = None,
    scores: Any = None,
    lower_is_better: bool = False,
    metric: str | None = None,
    normalize: str | None = None,
    jobs: int | None = 1,
    **options: Any,
) -> Model:
    """Learn how to combine these systems, from a few hundred references or rated segments.

    Args:
        systems: As for ``combine``.
        references: A list of segments for each reference. Leave it out if ``read`` read them.
        source: The segments that the systems translated.
        alignments: The links from source words to output words, as for ``combine``.
        scores: Ratings of the hypotheses, as for ``combine``. They decide in place of references.
        lower_is_better: Whether the scores count errors.
        metric: What to optimise: ``"bleu+chrf"``, ``"bleu"``, ``"chrf"``, ``"ter"`` or ``"wer"``.
            By default the method chooses.
        normalize: What WER does to the text first: ``"english"``, ``"basic"`` or ``"none"``.
            Voting takes ``"english"`` if ``lang`` is English, and else ``"basic"``.
        jobs: How many processes work, or None for all cores.
        **options: The method's options, as for ``combine``. The model remembers them.

    Returns:
        The ``Model`` to give to ``combine``. Its ``evaluation`` is cross-validated.

    Raises:
        InputError: If fewer than two segments have a reference, or as for ``combine``.
        TypeError: If an option is unknown.

    >>> systems = {"good": ["the cat sat", "it rained"], "poor": ["a cat sits", "it rains"]}
    >>> model = tune(systems, [["the cat sat", "it rained"]])
    >>> combine({"good": ["we left"], "poor": ["we leave"]}, model=model)[0].text
    'we left'
    """
    from fstcomb.fitting.cross_validation import tuned_model
    from fstcomb.fitting.ratings import rated_model

    corpus = corpus_of(systems, references, source, alignments, scores, lower_is_better)
    if corpus.has_scores:
        if metric or normalize:
            raise UsageError("tuning on scores has no use for --metric or --normalize")
        return rated_model(corpus, Options(**options), jobs)
    return tuned_model(corpus, Options().updated(options), metric, jobs, normalize)
