"""From what a user gave to the model that a run uses."""

from collections.abc import Sequence
from dataclasses import replace

from fstcomb.build.method import model_for
from fstcomb.combining.combiner import Combiner
from fstcomb.errors import InputError
from fstcomb.model.model import Model
from fstcomb.model.options import Options
from fstcomb.text.segments import Hypothesis, Segment, Segments


def prepared(
    segments: Segments, systems: Sequence[str], model: Model | None, given: dict[str, object]
) -> Model:
    """Return ``model_for`` these arguments, having tried it if it was stored."""
    ready = model_for(segments, systems, model, given)
    if model:
        _check_complete(ready)
    return ready


def _check_complete(model: Model) -> None:
    """Combine one line, so that a weight lost in editing the file shows before any output."""
    segment = Segment("1", (Hypothesis("a", "one two"), Hypothesis("b", "one three")))
    options = Options(**model.options.given | {"parser": None, "grammar": False, "mixed_lm": None})
    try:
        Combiner(replace(model, options=options), with_words=True)(segment)
    except InputError:
        raise
    except (KeyError, ValueError, AssertionError) as error:
        problem = (
            f"it lacks {error}" if isinstance(error, KeyError) else "its posterior is misshapen"
        )
        raise InputError(f"the model is damaged: {problem}\nRestore it, or tune again.") from None
