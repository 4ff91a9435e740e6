"""What a method gives to the code that all share, and the model that it makes for a corpus."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from importlib import import_module
from typing import Any, NamedTuple

from fstcomb.build.search import Search
from fstcomb.errors import InputError, listed, warn
from fstcomb.formats.corpus import Corpus
from fstcomb.hypotheses.cuts import cut
from fstcomb.hypotheses.pool import Tokenized
from fstcomb.hypotheses.sentence_cuts import Parts
from fstcomb.model.declarations import declared
from fstcomb.model.model import Model
from fstcomb.model.options import Options
from fstcomb.model.scored import with_scores
from fstcomb.text.segments import Segments


class Method(NamedTuple):
    search: Callable[[Sequence[Tokenized], Model], Search]
    estimate: Callable[[Segments, Options], Model]
    """Makes a model without references."""
    train: Callable[[Any, Options], list[Model]]
    """Makes a model for each of a ``TuningSet``'s ``training_masks``."""
    adapt: Callable[[Segments, Model], Model] | None = None
    """Adds what a tuned model needs from the corpus at hand."""
    cut: Callable[[Sequence[Tokenized], Model, bool], Parts] = lambda given, *_: cut(given)
    """Cuts a segment into parts. If the flag is set, any hypothesis has to stay fit for output."""
    respells: Callable[[Sequence[Tokenized], Model], bool] = lambda *_: False
    """Whether to search even though these hypotheses are all the same."""
    takes_new_systems: bool = False
    metric: str = "bleu+chrf"
    may_pass_through: bool = True
    ignores_case: bool = False
    """Whether it is tuned without regard to case, whatever the options."""
    normalizes: bool = False
    """Whether its WER is by default taken after Whisper's normaliser."""


def method_of(options: Options) -> Method:
    method: Method = import_module(f"fstcomb.methods.{options.name}.method").METHOD
    return method


def model_for(
    segments: Segments, systems: Sequence[str], model: Model | None, given: dict[str, object]
) -> Model:
    """Return the model to combine with: estimated, or else the tuned one with any new options."""
    options = (model.options if model else Options()).updated(given)
    options.load()
    method = method_of(options)
    if model is None:
        model = method.estimate(segments, options)
    else:
        _check_options(model.options, options)
        model = replace(model, options=options)
        if not model.weights:
            raise InputError("the model is damaged: it lacks weights\nRestore it, or tune again.")
        if not method.takes_new_systems:
            check_systems(systems, model)
        model = method.adapt(segments, model) if method.adapt else model
    has_scores = isinstance(segments, Corpus) and segments.has_scores
    return with_scores(model, segments) if has_scores else model


def _check_options(tuned: Options, wanted: Options) -> None:
    if tuned.declaration.family != wanted.declaration.family:
        raise InputError(
            f"the model was tuned for {tuned.name}, not for {wanted.name}\n"
            "Leave the method out, or tune again."
        )
    for option in map(declared().__getitem__, wanted.given.keys() - tuned.given.keys()):
        if option.needs_weight:
            raise InputError(
                f"the model has no weight for {option.flag}\nTune it again with {option.flag}."
            )


def check_systems(systems: Sequence[str], model: Model) -> None:
    if unknown := [system for system in systems if system not in model.system_weights]:
        raise InputError(
            f"the model does not know the system {listed(unknown)}\n"
            f"It was tuned on: {listed(list(model.system_weights), 40)}. Systems are matched by "
            "name, so rename the file, leave it out, or tune again."
        )
    given = set(systems)
    if missing := [system for system in model.system_weights if system not in given]:
        warn(f"the model was also tuned on {listed(missing)}; the others share that weight")
