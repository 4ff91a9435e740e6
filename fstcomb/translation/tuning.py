"""Tuning a translator's layers by MERT, one after another."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fstcomb.parallel import Workers, ordered_map
from fstcomb.text.sentences import Floats
from fstcomb.translation.decoder import LM, UNKNOWN
from fstcomb.translation.layered import (
    LayeredDecoder,
    LayerTables,
    Source,
    layer_weights,
    read_sources,
)
from fstcomb.translation.model import TranslationModel
from fstcomb.tuning.decoding import KBest, tune_decoder
from fstcomb.tuning.mert import Mert
from fstcomb.tuning.metrics import metric

_ROUNDS, _LIST_LENGTH = 8, 100
_PULL = 2.0  # Towards the starting weights. Without it, a few hundred sentences are overfitted.

Report = Callable[[str], object]


def tuned(
    model: TranslationModel,
    lines: Sequence[str],
    references: Sequence[Sequence[str]],
    report: Report,
    jobs: Workers = 1,
    first_layer: int = 0,
    rounds: int = _ROUNDS,
) -> TranslationModel:
    """Tune each layer in turn for BLEU on whole sentences, over the layers before it.

    ``references`` is a list of streams. Two weights stay: the language model's, which sets the
    scale, and that of unknown words, whose count hardly varies within a list.
    """
    sources = list(read_sources(model, lines, jobs))
    bleu = metric("bleu", references=references[0])
    layers = list(model.layers)
    for number in range(first_layer, len(layers)):
        lower = replace(model, layers=layers[: number + 1])
        tables = ordered_map(LayeredDecoder(lower).tables, sources, jobs)
        start = layer_weights(lower, number)
        name = f"layer {number + 1}, {layers[number].search.decoder}"
        optimum = tune_decoder(
            partial(_decode, lower, list(start), list(zip(sources, tables, strict=True)), jobs),
            list(zip(*references, strict=True)),
            bleu,
            list(start.values()),
            Mert(fixed=[LM, UNKNOWN], restarts=2, pull=_PULL),
            rounds,
            partial(_report_round, report, name),
        )
        weights = dict(zip(start, optimum.weights.tolist(), strict=True))
        layers[number] = layers[number]._replace(weights=weights)
    return replace(model, layers=layers)


def _report_round(report: Report, name: str, number: int, score: float) -> None:
    report(f"{name}, round {number}: BLEU {score:.2f}")


def _decode(
    model: TranslationModel,
    names: Sequence[str],
    sentences: Sequence[tuple[Source, LayerTables]],
    jobs: Workers,
    weights: Floats,
) -> Iterator[KBest]:
    *lower, last = model.layers
    last = last._replace(weights=dict(zip(names, weights.tolist(), strict=True)))
    translator = LayeredDecoder(replace(model, layers=[*lower, last]))
    return ordered_map(partial(_kbest, translator), sentences, jobs)


def _kbest(translator: LayeredDecoder, sentence: tuple[Source, LayerTables]) -> KBest:
    named = np.flatnonzero([bool(name) for name in translator.decoders[-1].features])
    found = translator.translations(sentence[0], _LIST_LENGTH, sentence[1]).best(_LIST_LENGTH)
    return [(translator.model.target.write(one.words), one.features[named]) for one in found]
