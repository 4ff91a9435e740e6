"""Tune the paraphrase method on each task's six best systems, and score it on the test split."""

import argparse
import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from statistics import mean
from tempfile import TemporaryDirectory

import sacrebleu
from public_data import DATA, Split

from fstcomb.cli import main
from fstcomb.combining.combiner import Combiner
from fstcomb.fitting.cross_validation import tuned_model
from fstcomb.formats.memory import segments_of
from fstcomb.hypotheses.weighting import sample
from fstcomb.methods.paraphrase.search import ParaphraseSearch
from fstcomb.model.model import Model
from fstcomb.model.options import Options
from fstcomb.syntax.checker import english_checker
from fstcomb.syntax.parsers import english_parser
from fstcomb.text.segments import Segments

TASKS = ("wmt11-de-en", "wmt11-fr-en", "wmt22-de-en", "wmt22-zh-en")
RUNS = ("filter", "no filter", "filter, LM", "no filter, LM", "no parser", "network")
SYSTEMS, COUNTED_SEGMENTS = 6, 40


def bleu(split: Split, outputs: Sequence[str]) -> float:
    return sacrebleu.corpus_bleu(outputs, split.references(), lowercase=split.lowercase).score


def segments(split: Split, names: Sequence[str]) -> Segments:
    systems = split.systems()
    return segments_of({name: systems[name] for name in names}, split.references())[0]


def pool_sizes(test: Segments, model: Model) -> Counter[str]:
    """Check every realisation, as combining need not."""
    counts: Counter[str] = Counter()
    for hypotheses in sample(test, COUNTED_SEGMENTS, model.options.lowercase):
        search = ParaphraseSearch(hypotheses, model)
        for row, found in search.realised(search.composed()).items():
            trees = list(map(search.tables[row].tree_of, found.sequences()))
            faulty = sum(bool(english_checker().faults(tree)) for tree in trees)
            counts.update(backbones=1, hypotheses=len(trees), faulty=faulty)
    return counts


def measure(task: str, lm: str, runs: Sequence[str]) -> dict[str, float]:
    tune, test = Split(task, "tune"), Split(task, "test")
    scores = {name: bleu(tune, lines) for name, lines in tune.systems().items()}
    names = sorted(scores, key=lambda name: -scores[name])[:SYSTEMS]
    tuning, testing = segments(tune, names), segments(test, names)
    parser = english_parser()
    for split in (tuning, testing):  # Into the cache, so that no time below includes parsing.
        for _ in parser.parse(h.text for segment in split for h in segment.hypotheses):
            pass
    english_checker()
    outputs = test.systems()
    best, *others = (bleu(test, outputs[name]) for name in names)
    row = {"best system, by tune": best, "best system, by test": max(best, *others) - best}
    seconds, models = {}, {}
    for run in runs:
        options = Options(
            splice="free",
            method="network" if run == "network" else "paraphrase",
            parser=parser.name if "filter" in run else None,
            grammar=False,
            lm=lm if "LM" in run else None,
            lowercase=tune.lowercase,
        )
        # The filter plays no part in choosing the weights, so one model serves with and without.
        key = run.removeprefix("no ").removeprefix("filter")
        model = models[key] = models.get(key) or tuned_model(tuning, options, None, 1)
        model = replace(model, options=options.updated({"grammar": run.startswith("filter")}))
        start = time.process_time()
        combined = [outcome.result.text for outcome in map(Combiner(model), testing)]
        seconds[run] = time.process_time() - start
        row[run] = bleu(test, combined) - best
        if run == "filter":
            counts = pool_sizes(testing, model)
            row["hypotheses per backbone"] = counts["hypotheses"] / counts["backbones"]
            row["% with faults"] = 100 * counts["faulty"] / counts["hypotheses"]
    if "network" in runs:
        row |= {f"time: {run}": seconds[run] / seconds["network"] for run in runs}
    return row


if __name__ == "__main__":
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--task", action="append", choices=TASKS)
    arguments.add_argument("--run", action="append", choices=RUNS)
    given = arguments.parse_args()
    tasks = given.task or TASKS
    with TemporaryDirectory() as folder:
        news = DATA / "bitext-news" / "train.en"
        main(["train", "lm", str(news), "-o", f"{folder}/lm"], standalone_mode=False)
        rows = [measure(task, f"{folder}/lm", given.run or RUNS) for task in tasks]
    print(f"| | {' | '.join(tasks)} | mean |\n{'|---' * (len(tasks) + 2)}|")
    for name in rows[0]:
        values = [row[name] for row in rows]
        print(f"| {name} | {' | '.join(f'{value:.2f}' for value in (*values, mean(values)))} |")
