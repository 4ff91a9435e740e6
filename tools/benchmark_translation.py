"""Train, tune and score every decoder on Chinese to English.

    python tools/benchmark_translation.py WORK

What is already in the folder WORK is used again. From nothing, it takes about 10 minutes.
"""

import json
import sys
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from processes import FSTCOMB, measured
from public_data import DATA
from udpipe_models import train as train_parser

from fstcomb.text.files import read_lines
from fstcomb.translation.layered import LayeredDecoder, Source, read_sources
from fstcomb.translation.layers import PAPER_LAYERS, Layer, layers_from_json, parse_layers
from fstcomb.translation.model import TranslationModel
from fstcomb.translation.segmentation import SUBSENTENCE
from fstcomb.translation.tuning import tuned
from fstcomb.tuning.metrics import metric
from fstcomb.tuning.significance import compare

FOLDER = DATA / "bitext-zh-en"


def lines(name: str) -> list[str]:
    return list(read_lines(FOLDER / name))


def trained(work: Path) -> TranslationModel:
    """The layered translator's folder holds all that any decoder needs."""
    work.mkdir(parents=True, exist_ok=True)
    if not (parser := work / "zh.udpipe").exists():
        train_parser("zh", parser)
    if not (work / "model").exists():
        files = [FOLDER / "train.zh.gz", FOLDER / "train.en.gz", "-o", work / "model"]
        options = ["--decoder", "layered", "--parser", f"udpipe:{parser}"]
        run = measured(*FSTCOMB, "train", "translator", *files, *options)
        print(f"training: {run.seconds:.0f} s, {run.megabytes:.0f} MB")
    return TranslationModel.open(work / "model")


def tuned_layers(
    model: TranslationModel, layers: Sequence[Layer], first: int, saved: Path
) -> Sequence[Layer]:
    """Tune the layers from number ``first`` on, unless that has been done."""
    if not saved.exists():
        started, report = time.process_time(), partial(print, file=sys.stderr)
        model = tuned(
            replace(model, layers=layers), lines("dev.zh"), [lines("dev.ref0")], report, 1, first
        )
        saved.write_text(json.dumps([layer.to_json() for layer in model.layers]), "utf-8")
        print(f"tuning {saved.stem}: {time.process_time() - started:.0f} s", flush=True)
    return layers_from_json(json.loads(saved.read_text("utf-8")), str(saved))


def systems(model: TranslationModel, work: Path) -> dict[str, TranslationModel]:
    found = {
        name: tuned_layers(model, parse_layers(name), 0, work / f"{name}.json")
        for name in ("hiero", "monotone", "phrase", "btg")
    }
    found["layered"] = tuned_layers(model, parse_layers(PAPER_LAYERS), 0, work / "layered.json")
    chunks, subsentences, _ = found["layered"]
    [top] = parse_layers("monotone")
    for name, layers in {
        "base+chunk": [chunks, top],
        "base+subsentence": [chunks, subsentences, top._replace(ignores=[1])],
    }.items():
        found[name] = tuned_layers(model, layers, len(layers) - 1, work / f"{name}.json")
    for name, beam in (("hiero", 1000), ("hiero", 30), ("btg", 30)):
        [only] = found[name]
        found[f"{name}, beam {beam}"] = [only._replace(search=only.search._replace(beam=beam))]
    models = {name: replace(model, layers=layers) for name, layers in found.items()}
    return models | {"layered, no parser": replace(models["layered"], parser=None)}


def whole(translator: LayeredDecoder, source: Source) -> list[str]:
    return translator.translations(source).best()[0].words


def piecewise(translator: LayeredDecoder, source: Source) -> list[str]:
    """Translate each sub-sentence alone, to see what the cuts cost."""
    decoder, spans = translator.decoders[-1], source.spans[SUBSENTENCE]
    return [
        w for span in spans for w in decoder.translations(source.words, 1, span).best()[0].words
    ]


def main(work: Path) -> None:
    bleu, references, text = metric("bleu"), lines("test.ref0"), lines("test.zh")
    text.append(" ".join(" ".join(text).split()[:200]))
    models = systems(trained(work), work)
    parsed = list(read_sources(models["layered"], text))
    runs = [(name, model, whole) for name, model in models.items()]
    statistics = {}
    for name, model, decode in [*runs, ("btg, hard cuts", models["btg"], piecewise)]:
        *sources, long_source = parsed if model.parser else read_sources(model, text)
        translator, started = LayeredDecoder(model), time.process_time()
        output = [model.target.write(decode(translator, source)) for source in sources]
        seconds = time.process_time() - started
        decode(translator, long_source)
        long_seconds = time.process_time() - started - seconds
        (work / f"{name}.txt").write_text("\n".join(output) + "\n", "utf-8")
        rows = statistics[name] = np.vstack(
            [bleu.statistics([line], [ref]) for line, ref in zip(output, references, strict=True)]
        )
        # Against a system that scores 0, the difference is the score itself.
        score, low, high, _ = compare(bleu, np.zeros_like(rows), rows)
        print(
            f"{name:20} BLEU {score:.2f} ({low:.2f} to {high:.2f})"
            f"  {1000 * seconds / len(output):.1f} ms  200 words: {long_seconds:.2f} s",
            flush=True,
        )
    for name in ("monotone", "phrase", "btg", "hiero"):
        gain = compare(bleu, statistics[name], statistics["layered"])
        print(f"layered - {name}: " + "{:+.2f} ({:+.2f} to {:+.2f}), p = {:.3f}".format(*gain))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
