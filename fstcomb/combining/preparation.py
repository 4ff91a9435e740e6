"""From what a user gave to the model that a run uses."""

from collections.abc import Sequence
from dataclasses import replace

from fstcomb.combining.combiner import Combiner
from fstcomb.errors import InputError, listed, warn
from fstcomb.model.model import Model
from fstcomb.model.options import Options
from fstcomb.model.registry import method_of
from fstcomb.text.segments import Hypothesis, Segment, Segments


def prepared(
    segments: Segments, systems: Sequence[str], model: Model | None, given: dict[str, object]
) -> Model:
    """Return the model to combine with: estimated, or else the tuned one with any new options."""
    options = (model.options if model else Options()).updated(given)
    options.load()
    method = method_of(options)
    if model is None:
        return method.estimate(segments, options)
    _check_options(model.options, options)
    model = replace(model, options=options)
    if not model.weights:
        raise InputError("the model is damaged: it lacks its weights\nRestore it, or tune again.")
    if not method.takes_new_systems:
        check_systems(systems, model)
    if method.adapt:
        model = method.adapt(segments, model)
    _check_complete(model)
    return model


def _check_complete(model: Model) -> None:
    """Combine one line, so that a weight lost in editing the file shows before any output."""
    segment = Segment("1", (Hypothesis("a", "one two"), Hypothesis("b", "one three")))
    options = replace(model.options, parser=None, grammar=False, mixed_lm=None)
    try:
        Combiner(replace(model, options=options), with_words=True)(segment)
    except InputError:
        raise
    except (KeyError, ValueError, AssertionError) as error:
        problem = (
            f"it lacks {error}" if isinstance(error, KeyError) else "its posterior is misshapen"
        )
        raise InputError(f"the model is damaged: {problem}\nRestore it, or tune again.") from None


def _check_options(tuned: Options, wanted: Options) -> None:
    old, new = (options.preset or options.method for options in (tuned, wanted))
    if old != new and {old, new} != {"network", "select"}:
        raise InputError(
            f"the model was tuned for {old}, not for {new}\nLeave the method out, or tune again."
        )
    if wanted.lm and not tuned.lm:
        raise InputError("the model has no weight for a language model\nTune it again with --lm.")
    if wanted.mixed_lm and not tuned.mixed_lm:
        raise InputError(
            "the model has no weight for a mixed language model\nTune it again with --mixed-lm."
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
