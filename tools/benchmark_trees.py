"""Compare string-to-tree translators from one, two and three parsers, and from k-best parses.

    python tools/benchmark_trees.py WORK

What is already in the folder WORK is used again. From nothing, it takes about an hour.
"""

import json
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
from benchmark_translation import FOLDER, lines
from processes import FSTCOMB, measured
from udpipe_models import train as train_parser

from fstcomb.syntax.parsers import Parser
from fstcomb.syntax.parsers.spacy import installed_models
from fstcomb.text.output import text_output
from fstcomb.translation.layered import LayeredDecoder, read_sources
from fstcomb.translation.model import TranslationModel
from fstcomb.translation.trees.analysis import coverage
from fstcomb.translation.tuning import tuned
from fstcomb.tuning.metrics import metric
from fstcomb.tuning.significance import compare

BITEXT = FOLDER / "train.zh.gz", FOLDER / "train.en.gz"
PARSERS = "SLU"  # spaCy, Link Grammar, UDPipe.
MOST_TREES = 10
SYSTEMS = [(union, 1) for size in (1, 2, 3) for union in combinations(PARSERS, size)]
SYSTEMS += [(("L",), 4), (("L",), MOST_TREES), (tuple(PARSERS), 4)]
TUNING_ROUNDS = 5
BLEU = metric("bleu")


def apart(function: Callable[..., Any], *arguments: Any) -> Any:
    """Work in another process, which gives its memory back."""
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(function, *arguments).result()


def tree_file(work: Path, parser: str, best: int) -> Path:
    """Parse once, so that each system's time is that of extraction alone."""
    if (path := work / f"{parser}{best}.ptb").exists():
        return path
    if parser == "U" and not (work / "en.udpipe").exists():
        train_parser("en", work / "en.udpipe")
    spacy = next(model for model in installed_models() if model.startswith("en_core_web_sm"))
    name = {"S": f"spacy:{spacy}", "L": "link-grammar", "U": f"udpipe:{work / 'en.udpipe'}"}[parser]
    with text_output(path) as stream:
        for trees in Parser(name).best_trees(lines("train.en.gz"), MOST_TREES):
            stream.writelines(f"{tree}\n" for tree in trees[:best])
    return path


def trained(work: Path, parsers: Sequence[str], best: int, folder: Path) -> dict[str, Any]:
    if not (links := work / "train.links").exists():
        measured(*FSTCOMB, "train", "alignment", *BITEXT, "-o", links)
    options = ["--alignment", links, "--decoder", "tree", "--kbest", str(best), "--jobs", "1"]
    for parser in parsers:
        options += ["--trees", apart(tree_file, work, parser, best if parser == "L" else 1)]
    run = measured(*FSTCOMB, "train", "translator", *BITEXT, "-o", folder, *options)
    return {"seconds": run.seconds, "megabytes": run.megabytes}


def tuned_and_tested(folder: Path) -> dict[str, Any]:
    rounds: list[str] = []
    dev = lines("dev.zh"), [lines("dev.ref0")]
    model = tuned(TranslationModel.open(folder), *dev, rounds.append, rounds=TUNING_ROUNDS)
    model.save_configuration(folder)
    sources = list(read_sources(model, lines("test.zh")))
    translator, started = LayeredDecoder(model), time.process_time()
    output = [" ".join(translator.translations(source).best()[0].words) for source in sources]
    return {
        "ms": 1000 * (time.process_time() - started) / len(output),
        "dev": [float(line.split()[-1]) for line in rounds],
        "coverage": coverage(model.store, sources)["coverage"][-1],
        "output": output,
    }


def main(work: Path) -> None:
    work.mkdir(parents=True, exist_ok=True)
    results, references = {}, lines("test.ref0")
    for parsers, best in SYSTEMS:
        name = "+".join(parsers) + f"-{best}best" * (best > 1)
        if not (saved := work / f"{name}.json").exists():
            costs = trained(work, parsers, best, work / name)
            saved.write_text(json.dumps(costs | apart(tuned_and_tested, work / name)), "utf-8")
        found = results[name] = json.loads(saved.read_text("utf-8"))
        pairs = zip(found["output"], references, strict=True)
        found["rows"] = np.vstack([BLEU.statistics([line], [ref]) for line, ref in pairs])
    for name, found in results.items():
        sizes = "  ".join(f"{found['coverage'][k]:,} {k}" for k in ("rules", "phrasal", "useful"))
        score, low, high, _ = compare(BLEU, np.zeros_like(found["rows"]), found["rows"])
        print(
            f"{name}: {sizes}  dev {max(found['dev']):.2f}  test {score:.2f} ({low:.2f} to "
            f"{high:.2f})  {found['seconds']:.0f} s  {found['megabytes']:.0f} MB"
            f"  {found['ms']:.0f} ms"
        )
        rivals = ["S+L+U"] * name.endswith("best")
        for rival in [*PARSERS.replace(name, ""), *rivals]:
            gain = compare(BLEU, results[rival]["rows"], found["rows"])
            print(f"    - {rival}: " + "{:+.2f} ({:+.2f} to {:+.2f}), p = {:.3f}".format(*gain))
    print(measured(*FSTCOMB, "analyze", work / "S+L+U", FOLDER / "test.zh", "-j", "1").stdout)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
