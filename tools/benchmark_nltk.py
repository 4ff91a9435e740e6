"""The phrase decoder against NLTK's StackDecoder, with the same phrases, weights and LM.

    python tools/benchmark_nltk.py WORK

WORK is the folder of benchmark_translation.py. NLTK is slow, so only short sentences are used.
"""

import math
import sys
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Any

import kenlm
from benchmark_translation import lines, trained, tuned_layers
from nltk.translate import PhraseTable, StackDecoder

from fstcomb.translation.decoder import LM, ORDER
from fstcomb.translation.layered import LayeredDecoder, read_sources
from fstcomb.translation.layers import parse_layers

SENTENCES, LONGEST = 30, 15


class Kenlm:
    """What NLTK asks of a language model. Each hypothesis remembers its state."""

    table: PhraseTable

    def __init__(self, path: Path, weight: float) -> None:
        self.model, self.scale = kenlm.Model(str(path)), weight * math.log(10)

    def probability(self, source_phrase: Sequence[str]) -> float:
        """NLTK adds this to a source phrase's best score, for its estimate of the future."""
        options, empty = self.table.translations_for(source_phrase), kenlm.State()
        self.model.NullContextWrite(empty)
        best = max(score + self._walk(empty, words)[0] for words, score in options)
        return float(best - options[0].log_prob)

    def probability_change(self, hypothesis: Any, words: Sequence[str]) -> float:
        return self._walk(self._state(hypothesis), words)[0]

    def _state(self, hypothesis: Any) -> Any:
        if not hasattr(hypothesis, "state"):
            if hypothesis.previous is None:
                hypothesis.state = kenlm.State()
                self.model.BeginSentenceWrite(hypothesis.state)
            else:
                before = self._state(hypothesis.previous)
                hypothesis.state = self._walk(before, hypothesis.trg_phrase)[1]
        return hypothesis.state

    def _walk(self, state: Any, words: Sequence[str]) -> tuple[float, Any]:
        score = 0.0
        for word in words:
            before, state = state, kenlm.State()
            score += self.model.BaseScore(before, word, state)
        return self.scale * score, state


class Rival(StackDecoder):
    """Adds the first jump and the sentence end, which NLTK omits, and notes the best score."""

    length, best = 0, -math.inf

    def distortion_score(self, hypothesis: Any, span: tuple[int, int]) -> float:
        previous = hypothesis.src_phrase_span[1] if hypothesis.src_phrase_span else 0
        return abs(span[0] - previous) * math.log(self.distortion_factor)

    def expansion_score(self, hypothesis: Any, option: Any, span: tuple[int, int]) -> float:
        if not hasattr(hypothesis, "covered"):
            hypothesis.covered = hypothesis.total_translated_words()
        if hypothesis.covered + span[1] - span[0] < self.length:
            return float(super().expansion_score(hypothesis, option, span))
        ended = option._replace(trg_phrase=(*option.trg_phrase, "</s>"))
        score = float(super().expansion_score(hypothesis, ended, span))
        self.best = max(self.best, score)
        return score


def main(work: Path) -> None:
    model = trained(work)
    model = replace(
        model, layers=tuned_layers(model, parse_layers("phrase"), 0, work / "phrase.json")
    )
    short = [line for line in lines("test.zh") if len(line.split()) <= LONGEST][:SENTENCES]
    sources = list(read_sources(model, short))
    [decoder] = LayeredDecoder(model).decoders
    their_time, theirs = 0.0, []
    lm = Kenlm(work / "model" / "lm", decoder.weights[LM])
    for words, _ in sources:
        table = lm.table = PhraseTable()
        entries = {
            (tuple(words[slice(*phrase.span)]), tuple(phrase.words)): -decoder.cost(phrase)
            for phrase in decoder.phrases(words)
        }
        for pair, score in entries.items():
            table.add(*pair, score)
        rival = Rival(table, lm)
        rival.length, rival.distortion_factor = len(words), math.exp(-decoder.weights[ORDER])
        started = time.process_time()
        rival.translate(words)
        their_time += time.process_time() - started
        theirs.append(rival.best)
    print(f"NLTK: {their_time:.1f} s, mean model score {fmean(theirs):.2f}")
    [layer] = model.layers
    # NLTK has no limit on reordering, which the second search matches.
    for search in (layer.search, layer.search._replace(window=LONGEST, beam=1000)):
        translator = LayeredDecoder(replace(model, layers=[layer._replace(search=search)]))
        started = time.process_time()
        ours = [translator.translations(source).best()[0].score for source in sources]
        seconds = time.process_time() - started
        gains = [a - b for a, b in zip(ours, theirs, strict=True)]
        print(
            f"window {search.window}, beam {search.beam}: {seconds:.2f} s, "
            f"{their_time / seconds:.0f} times as fast, mean model score {fmean(ours):.2f}, "
            f"higher on {sum(g > 1e-3 for g in gains)}, lower on {sum(g < -1e-3 for g in gains)}"
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
