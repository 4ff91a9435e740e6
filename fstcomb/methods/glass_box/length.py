"""The weight of a word, set without references."""

from dataclasses import replace

import numpy as np

from fstcomb.methods.glass_box.redecoder import Redecoder, feature_weights
from fstcomb.methods.glass_box.settings import Settings
from fstcomb.methods.glass_box.tables import PhraseTables
from fstcomb.methods.glass_box.traced_input import TracedInput

_SAMPLE, _STEPS, _NEAR_ENOUGH = 80, 4, 0.005
_USUAL_SLOPE, _LONGEST_STEP = 0.05, 2.0


def at_systems_length(
    traced: TracedInput, tables: PhraseTables, settings: Settings, ratio: float = 1
) -> Settings:
    """Return weights with which a sample comes out ``ratio`` times as long as the systems made it.

    Every stage changes what a word costs, so the translator's own weight no longer fits.
    """
    model, usable = traced.model, [evidence for evidence in traced.corpus if evidence.outputs]
    sample = [(each, tables.table(each)) for each in usable[:: len(usable) // _SAMPLE + 1]]
    wanted = ratio * sum(each.usual_length() for each, _ in sample)
    weights = feature_weights(model, settings)
    errors: dict[float, float] = {}
    for _ in range(_STEPS if sample and settings.stages - {"selection"} else 0):
        redecoder = Redecoder(model, tables.lexicon, replace(settings, weights=weights))
        length = sum(len(redecoder.translations(*pair)[0][0].words) for pair in sample)
        error = errors[weights["words"]] = length / wanted - 1
        if abs(error) < _NEAR_ENOUGH:
            break
        slope = np.polyfit(list(errors), list(errors.values()), 1)[0] if len(errors) > 1 else 0
        step = -error / (slope if slope > _USUAL_SLOPE / 4 else _USUAL_SLOPE)
        weights["words"] += float(np.clip(step, -_LONGEST_STEP, _LONGEST_STEP))
    weights["words"] = min(errors, key=lambda weight: abs(errors[weight]), default=weights["words"])
    return replace(settings, weights=weights)
