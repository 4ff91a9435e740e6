"""From a corpus and a user's options to a run, for every call and command."""

from collections.abc import Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from fstcomb.build.acceptors.sources import take_constraints
from fstcomb.combining.combiner import Combiner
from fstcomb.combining.outcome import Outcome
from fstcomb.combining.preparation import prepared
from fstcomb.formats.corpus import Corpus
from fstcomb.model.model import Model
from fstcomb.parallel import Workers, ordered_map


class Assembly(NamedTuple):
    corpus: Corpus
    combiner: Combiner

    def outcomes(self, jobs: Workers, first: int = 0) -> Iterator[Outcome]:
        return ordered_map(self.combiner, islice(self.corpus, first, None), jobs)


def assembled(
    corpus: Corpus, options: Mapping[str, Any], encoding: str | None = None, **wanted: Any
) -> Assembly:
    """``options`` are keywords of ``combine``, and ``wanted`` says what a result must hold."""
    given = dict(options)
    model, rerank = given.pop("model", None), given.pop("rerank", True)
    tuned = Model.load(model) if isinstance(model, str | Path) else model
    constraints = take_constraints(
        given, encoding, tuned.options.lang if isinstance(tuned, Model) else None
    )
    constraints.check_source(corpus)
    if corpus.format in corpus.originals and given.get("screen") is None:
        given["screen"] = False  # A program's own strings apologise, and have notes and headings.
    ready = prepared(corpus, corpus.systems, tuned, given)
    return Assembly(corpus, Combiner(ready, constraints, rerank, **wanted))
