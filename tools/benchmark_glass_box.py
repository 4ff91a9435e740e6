"""Huang and Papineni's Tables 1 to 3, and what pruning saves, in two settings.

    python tools/benchmark_glass_box.py WORK zh-en    # our four decoders, with their traces
    python tools/benchmark_glass_box.py WORK de-en    # six systems of WMT11, as black boxes

What is already in the folder WORK is used again. Everything is chosen on the dev split.
"""

import gc
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple

import benchmark_trees
import numpy as np
from public_data import DATA, Split

import fstcomb
from fstcomb.combining.combiner import Combiner
from fstcomb.combining.preparation import prepared
from fstcomb.methods.glass_box import STAGES
from fstcomb.methods.glass_box.combiner import GlassBox, with_redecoded
from fstcomb.methods.glass_box.redecoder import Redecoder
from fstcomb.methods.glass_box.settings import Mixture, Settings
from fstcomb.methods.glass_box.tables import PhraseTables
from fstcomb.methods.glass_box.traced_input import TracedInput
from fstcomb.methods.glass_box.tracing import DecodingJob
from fstcomb.methods.glass_box.tuning import Tuner
from fstcomb.methods.network.search import MIXED_LM
from fstcomb.model.options import Options
from fstcomb.text.files import read_lines
from fstcomb.translation.layered import LayeredDecoder, read_sources
from fstcomb.translation.model import TranslationModel
from fstcomb.tuning.metrics import metric
from fstcomb.tuning.significance import compare

PAPER = "words phrases boost pruning path"
QUICK_LINES, TIMED_LINES = 400, 200
report = partial(print, file=sys.stderr, flush=True)


class Part(NamedTuple):
    source: Path
    reference: Path
    outputs: list[Path]


def made(path: Path, *command: object) -> Path:
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        subprocess.run([sys.executable, "-m", "fstcomb", *map(str, command)], check=True)
    return path


def statistics(name: str, lines: Iterable[str], references: Sequence[str]) -> np.ndarray:
    pairs = zip(lines, references, strict=True)
    return np.vstack([metric(name).statistics([line], [reference]) for line, reference in pairs])


def chinese(work: Path) -> tuple[Path, Part, Part]:
    """Return the target side of the bitext, the dev split and the test split."""
    data = DATA / "bitext-zh-en"
    bitext = data / "train.zh.gz", data / "train.en.gz"
    parts = [Part(data / f"{p}.zh", data / f"{p}.ref0", []) for p in ("dev", "test")]
    for engine in ("phrase", "btg", "hiero", "tree"):
        folder = work / engine
        if engine == "tree" and not folder.exists():
            benchmark_trees.trained(work, ("S",), 1, folder)  # From spaCy's parses.
            benchmark_trees.tuned_and_tested(folder)
        options = "-o", folder, "--decoder", engine, "--dev", *parts[0][:2]
        made(folder, "train", "translator", *bitext, *options)
        for part in parts:
            trace = work / part.source.stem / f"{engine}.xml"
            options = "--write-trace", trace, "-o", trace.with_suffix(".txt")
            part.outputs.append(made(trace, "translate", folder, part.source, *options))
    return bitext[1], *parts


def german(work: Path) -> tuple[Path, Part, Part]:
    bitext = DATA / "bitext-news" / "train.de", DATA / "bitext-news" / "train.en"
    splits = [Split("wmt11-de-en", part) for part in ("tune", "test")]
    [references], systems = splits[0].references(), splits[0].systems()
    totals = {s: statistics("bleu", lines, references).sum(axis=0) for s, lines in systems.items()}
    best = sorted(totals, key=lambda system: -metric("bleu").score(totals[system]))[:6]
    dev, test = (
        Part(
            split.folder / "source.txt",
            *split.reference_files,
            [split.folder / "systems" / f"{system}.txt" for system in best],
        )
        for split in splits
    )
    made(work / "phrase", "train", "translator", *bitext, "-o", work / "phrase", "--dev", *dev[:2])
    return bitext[1], dev, test


class Experiment:
    def __init__(self, work: Path, english: Path, dev: Part, test: Part) -> None:
        self.work, self.model = work, TranslationModel.open(work / "phrase")
        self._parts = dev, test
        self.dev_references, self.references = (list(read_lines(p.reference)) for p in (dev, test))
        word, mixed = work / "word.arpa", work / "mixed.arpa"
        self.lms = {
            "lm": str(made(word, "train", "lm", english, "-o", word)),
            "mixed_lm": str(made(mixed, "train", "lm", english, "--mixed", "-o", mixed)),
        }

    @cached_property
    def dev(self) -> TracedInput:
        return self._traced(self._parts[0])

    @cached_property
    def test(self) -> TracedInput:
        return self._traced(self._parts[1])

    def _traced(self, part: Part) -> TracedInput:
        lines, traces = list(read_lines(part.source)), list(map(str, part.outputs))
        return TracedInput.read(self.model, lines, traces)

    def kept(self, name: str, translate: Callable[[], Iterable[str]]) -> list[str]:
        if not (path := self.work / f"{name}.txt").exists():
            path.write_text("".join(line + "\n" for line in translate()), "utf-8")
        return list(read_lines(path))

    def saved(self, name: str, tune: Callable[[], Settings]) -> Settings:
        if not (path := self.work / f"{name}.json").exists():
            tune().save(path)
        return Settings.load(path)

    @cached_property
    def tuner(self) -> Tuner:
        return Tuner(self.dev, [self.dev_references], "bleu", report)

    @cached_property
    def quick_tuner(self) -> Tuner:
        """The paper's many rows are tuned on a part of a large dev split."""
        step = len(self.dev_references) // QUICK_LINES
        traced = self.dev._replace(corpus=self.dev.corpus[::step])
        return Tuner(traced, [self.dev_references[::step]], "bleu", report)

    def settings(self, stages: str) -> Settings:
        """A row with some of the paper's stages has the constants chosen with all of them."""
        chosen = frozenset(stages.split())

        def tune() -> Settings:
            tuner = self.tuner if "consensus" in chosen else self.quick_tuner
            is_part = chosen < set(PAPER.split())
            mixture: Mixture = self.settings(PAPER).mixture if is_part else tuner.mixture(chosen)
            return tuner.with_weights(chosen, mixture)

        return self.saved(stages, tune)

    def translated(self, settings: Settings) -> Iterable[str]:
        combiner = GlassBox(self.test, settings)
        return (
            combiner(evidence, DecodingJob()).hypotheses[0].text for evidence in self.test.corpus
        )

    def redecoded(self, stages: str) -> list[str]:
        return self.kept(stages, lambda: self.translated(self.settings(stages)))

    def selected(self, stages: str) -> list[str]:
        """Select among the systems and a row's output, as ``translate`` would after it."""

        def translate() -> Iterable[str]:
            options, before = Options(method="select", **self.lms), self.settings(stages)
            tuned = self.saved(name, lambda: self.tuner.with_selection(before, options))
            segments = map(with_redecoded, self.test.corpus, self.redecoded(stages))
            return (outcome.result.text for outcome in map(Combiner(tuned.selection), segments))

        return self.kept(name := f"{stages} selection", translate)

    def by_lm_alone(self, option: str, feature: str) -> list[str]:
        """Equations 10 and 11."""

        def translate() -> Iterable[str]:
            segments = [evidence.firsts() for evidence in self.test.corpus]
            model = prepared(segments, (), None, {"method": "select", option: self.lms[option]})
            model = replace(model, weights=dict.fromkeys(model.weights, 0.0) | {feature: 1.0})
            return (outcome.result.text for outcome in map(Combiner(model), segments))

        return self.kept(f"{feature} alone", translate)

    def black_box(self, name: str, is_tuned: bool = True, **options: str) -> list[str]:
        def translate() -> Iterable[str]:
            tuning = outputs(self.dev), [self.dev_references]
            model = fstcomb.tune(*tuning, **options) if is_tuned else None
            return (result.text for result in fstcomb.combine(outputs(self.test), model=model))

        return self.kept(name, translate)

    def rows(self) -> Iterable[tuple[str, list[str]]]:
        yield from outputs(self.test).items()
        yield "1 Tstcom", self.redecoded("phrases")
        yield "1 Tstcom+Sentcom", self.redecoded("phrases boost")
        yield "1 Tstcom+Sentcom+Prune", self.redecoded("phrases boost pruning")
        yield "2 SentSel-word", self.by_lm_alone("lm", "lm")
        yield "2 SentSel-wpmix", self.by_lm_alone("mixed_lm", MIXED_LM)
        yield "2 select, tuned", self.black_box("select", method="select")
        yield "2 select, tuned, LMs", self.black_box("select, LMs", method="select", **self.lms)
        yield "3 WdCom", self.redecoded("words")
        yield "3 +PhrCom", self.redecoded("words phrases boost pruning")
        yield "3 +Path", self.redecoded(PAPER)
        yield "3 +SenSel", self.selected(PAPER)
        yield "3 all but selection", self.redecoded(" ".join(STAGES[:-1]))
        yield "3 all", self.selected(" ".join(STAGES[:-1]))
        untuned = partial(self.test.settings, None, (), {})
        yield "3 all, untuned", self.kept("untuned", lambda: self.translated(untuned()))
        yield "3 network, untuned", self.black_box("network, untuned", is_tuned=False)
        yield "3 network, tuned", self.black_box("network")

    def print_scores(self) -> None:
        dev = {s: statistics("bleu", o, self.dev_references) for s, o in outputs(self.dev).items()}
        bleu, ter = metric("bleu"), metric("ter")
        best = max(dev, key=lambda system: bleu.score(dev[system].sum(axis=0)))
        baseline = statistics("bleu", outputs(self.test)[best], self.references)
        print(f"{'':26}  BLEU    TER  BLEU over {best}, the best on dev")
        for name, lines in self.rows():
            rows, edits = (statistics(m, lines, self.references) for m in ("bleu", "ter"))
            scores = bleu.score(rows.sum(axis=0)), ter.score(edits.sum(axis=0))
            gain = "{:+.2f} ({:+.2f} to {:+.2f})".format(*compare(bleu, baseline, rows))
            print(f"{name:26} {scores[0]:5.2f}  {scores[1]:5.2f}  {gain}", flush=True)

    def print_savings(self) -> None:
        """Time the paper's stages with and without pruning, and the translator on its own."""
        corpus, knowledge = self.test.corpus[:TIMED_LINES], self.test.knowledge
        print(
            f"the translator's pairs: {np.mean([knowledge.base.size(e.words) for e in corpus]):.0f}"
        )
        translator, lines = LayeredDecoder(self.model), [e.segment.source for e in corpus]
        timed(
            "phrase decoder",
            lambda s: translator.translations(s).best(),
            read_sources(self.model, lines),
        )
        paper = self.settings(PAPER)
        for name, settings in {
            "unpruned": replace(paper, stages=paper.stages - {"pruning"}),
            "pruned": paper,
            "all but selection": self.settings(" ".join(STAGES[:-1])),
        }.items():
            builder = PhraseTables(knowledge, self.test.corpus, settings)
            tables = timed(f"{name}, table", builder.table, corpus)
            redecode = Redecoder(self.model, knowledge.lexicon, settings).translations
            timed(
                f"{name}, decoding",
                lambda pair, f=redecode: f(*pair),
                zip(corpus, tables, strict=True),
            )
            print(f"{name}, pairs: {np.mean([len(table.pairs) for table in tables]):.0f}")


def outputs(traced: TracedInput) -> dict[str, list[str]]:
    segments = [evidence.firsts().hypotheses for evidence in traced.corpus]
    return {s: [each[n].text for each in segments] for n, s in enumerate(traced.systems)}


def timed(name: str, function: Callable, items: Iterable) -> list:
    started = time.process_time()
    results = list(map(function, items))
    print(f"{name}: {1000 * (time.process_time() - started) / len(results):.1f} ms a sentence")
    return results


if __name__ == "__main__":
    gc.set_threshold(50_000)  # As the commands do.
    folder = Path(sys.argv[1], sys.argv[2]).absolute()
    experiment = Experiment(folder, *{"zh-en": chinese, "de-en": german}[sys.argv[2]](folder))
    experiment.print_scores()
    experiment.print_savings()
