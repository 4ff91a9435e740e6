"""Time our TER against sacreBLEU's, in CPU seconds, and check that they count the same edits."""

import re
import sys
import time

from public_data import DATA, Split
from sacrebleu.metrics import TER

from fstcomb.tuning.metrics import metric

TARGET = 30
Segments = list[tuple[str, list[str]]]


def paragraphs() -> Segments:
    """Every third segment of wmt24-en-de's tune split, from each system in turn."""
    split = Split("wmt24-en-de", "tune")
    outputs, references = list(split.systems().values()), split.references()
    return [
        (outputs[line % len(outputs)][line], [stream[line] for stream in references])
        for line in range(0, len(outputs[0]), 3)
    ]


def tercom_sample() -> Segments:
    hypotheses, references = (
        re.findall(r"(.*)\((\S+)\)\s*\n", (DATA / "formats/tercom" / name).read_text("latin-1"))
        for name in ("hyp.txt", "ref.txt")
    )
    return [(text, [line for line, of in references if of == key]) for text, key in hypotheses]


def compare(name: str, segments: Segments) -> float:
    """Return how many times as fast we are, or 0 if any count differs."""
    ours, theirs = metric("ter"), TER()
    started = time.process_time()
    found = [ours.statistics([text], references)[0, 0] for text, references in segments]
    middle = time.process_time()
    expected = [theirs.sentence_score(*segment).num_edits for segment in segments]
    own, other = middle - started, time.process_time() - middle
    print(
        f"{name}: {len(segments)} segments; {sum(found):.0f} edits in {own:.3f} s; "
        f"sacreBLEU {sum(expected)} in {other:.1f} s; {other / own:.0f} times as fast"
    )
    return other / own if found == expected else 0


if __name__ == "__main__":
    speed = compare("paragraphs", paragraphs())
    sys.exit(not compare("tercom's sample", tercom_sample()) or speed < TARGET)
