"""From a corpus and a user's options to a run, for every call and command."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from fstcomb.build.acceptors.sources import take_constraints
from fstcomb.combining.combiner import Combiner
from fstcomb.combining.outcome import Outcome
from fstcomb.combining.preparation import prepared
from fstcomb.errors import UsageError
from fstcomb.formats.corpus import Corpus
from fstcomb.model.model import Model
from fstcomb.parallel import Workers, ordered_map
from fstcomb.scorers.scorer import Scorer


class Assembly(NamedTuple):
    corpus: Corpus
    combiner: Combiner

    def outcomes(self, jobs: Workers, first: int = 0) -> Iterator[Outcome]:
        segments = islice(self.corpus, first, None)
        if scorer := self.combiner.scorer:  # There is one of it, and it takes nearly all the time.
            with closing(scorer):
                yield from map(self.combiner, segments)
        else:
            yield from ordered_map(self.combiner, segments, jobs)


def assembled(
    corpus: Corpus, options: Mapping[str, Any], encoding: str | None = None, **wanted: Any
) -> Assembly:
    """``options`` are keywords of ``combine``, and ``wanted`` says what a result must hold."""
    given = dict(options)
    model, rerank = given.pop("model", None), given.pop("rerank", True)
    judge, *limits = (given.pop(f"scorer{key}", None) for key in ("", "_budget", "_timeout"))
    if (judge is None and any(limits)) or (judge is not None and not rerank):
        raise UsageError(
            "--scorer-budget and --scorer-timeout need --scorer, and that needs reranking"
        )
    tuned = Model.load(model) if isinstance(model, str | Path) else model
    constraints = take_constraints(
        given, encoding, tuned.options.lang if isinstance(tuned, Model) else None
    )
    constraints.check_source(corpus)
    if corpus.format in corpus.originals and given.get("screen") is None:
        given["screen"] = False  # A program's own strings apologise, and have notes and headings.
    ready = prepared(corpus, corpus.systems, tuned, given)
    wanted["candidates"] = min(wanted.get("candidates", 0), sys.maxsize)
    if judge is not None:
        wanted["scorer"] = Scorer(judge, limits[0], limits[1], ready.options.lang)
        ready = replace(ready, passthrough=None)
    return Assembly(corpus, Combiner(ready, constraints, rerank, **wanted))
