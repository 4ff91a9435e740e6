"""``fstcomb.combine`` and ``fstcomb.tune``."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypedDict, Unpack

from fstcomb.build.acceptors.constraints import Constraints
from fstcomb.build.acceptors.foreign import ForeignAcceptor
from fstcomb.build.acceptors.terms import Glossary, Terms, as_list
from fstcomb.combining.combiner import Combiner
from fstcomb.combining.preparation import prepared
from fstcomb.errors import warn
from fstcomb.formats.memory import Systems, segments_of
from fstcomb.model.model import Model
from fstcomb.model.options import Options
from fstcomb.parallel import ordered_map
from fstcomb.run.tally import Tally
from fstcomb.text.results import Result, Results
from fstcomb.wfst.lattice import Lattice


class MethodOptions(TypedDict, total=False):
    """Each is the command-line option of that name."""

    method: str
    preset: str
    aligner: str
    costs: Mapping[str, float]
    lang: str
    wordnet: str | Path
    lm: str | Path
    mixed_lm: str | Path
    lowercase: bool
    parser: str
    grammar: bool
    rover: str
    alpha: float
    null_confidence: float


def combine(
    systems: Systems,
    *,
    model: Model | str | Path | None = None,
    source: Iterable[str] | None = None,
    require: str | Iterable[str] = (),
    forbid: str | Iterable[str] = (),
    glossary: Mapping[str, str | Sequence[str]] | None = None,
    constraints: Iterable[Any] = (),
    well_formed: bool = True,
    rerank: bool = True,
    nbest: int = 0,
    jobs: int | None = 1,
    **options: Unpack[MethodOptions],
) -> list[Result]:
    """Return a result for each segment, given a list of segments for each system.

    ``constraints`` are acceptors, each a ``Lattice`` or a ``pynini.Fst``.

    >>> combine([["a cat sat"], ["the cat sat"], ["the cat sits"]])[0].text
    'the cat sat'
    """
    segments, names = segments_of(systems, source=source)
    acceptors = [each if isinstance(each, Lattice) else Lattice(each) for each in constraints]
    wanted = Constraints(
        well_formed,
        Terms(as_list(require)),
        Terms(as_list(forbid)),
        Glossary(glossary or {}),
        [ForeignAcceptor(f"number {n}", each) for n, each in enumerate(acceptors, 1)],
    )
    wanted.check_source(segments)
    if isinstance(model, str | Path):
        model = Model.load(model)
    ready = prepared(segments, names, model, dict(options))
    combiner = Combiner(ready, wanted, rerank, with_words=True, candidates=max(nbest, 0))
    tally = Tally(wanted)
    results = [tally.counted(outcome) for outcome in ordered_map(combiner, segments, jobs)]
    for message in tally.warnings():
        warn(message)
    return Results(results)


def tune(
    systems: Systems,
    references: Iterable[Iterable[str]],
    *,
    metric: str | None = None,
    jobs: int | None = 1,
    **options: Unpack[MethodOptions],
) -> Model:
    """Return a model for ``combine``. ``references`` has a list of segments for each reference."""
    from fstcomb.fitting.cross_validation import tuned_model

    segments, _ = segments_of(systems, references)
    return tuned_model(segments, Options().updated(options), metric, jobs)
