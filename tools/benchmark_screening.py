"""Count what screening takes from real systems' outputs, and what it costs.

python tools/benchmark_screening.py [tune|test] [--list FILE] [--combine]

--list writes every screened hypothesis, to be read. --combine also gives BLEU and CPU time for the
whole run, with screening and without.
"""

import argparse
import json
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from public_data import TASKS, Split
from sacrebleu import corpus_bleu

import fstcomb
from fstcomb.hypotheses.pool import gather
from fstcomb.text.results import CUT_OFF, RUNAWAY
from fstcomb.text.segments import Segment


def screened(segment: Segment) -> Iterator[dict[str, Any]]:
    kept, reasons = gather(segment, screen=True)
    left = {each.system: each.origin.text for each in kept}
    whole = {each.system: each.text for each in segment.hypotheses}
    for system, reason in reasons:
        if reason != RUNAWAY:
            found = {"reason": reason, "system": system, "text": whole[system]}
            yield found | {"left": left.get(system), "reference": segment.references[0]}


def compare(split: Split, segments: int) -> str:
    systems = {name: lines[:segments] for name, lines in split.systems().items()}
    references = [lines[:segments] for lines in split.references()]
    tokenizer = "zh" if split.task.endswith("zh") else "13a"
    cells = []
    for screen in (False, True):
        start = time.process_time()
        texts = [r.text for r in fstcomb.combine(systems, splice="free", screen=screen)]
        seconds = time.process_time() - start
        bleu = corpus_bleu(texts, references, lowercase=split.lowercase, tokenize=tokenizer)
        cells.append(f"{bleu.score:.2f} in {seconds:.1f} s")
    return " | ".join(cells)


def added_time(segments: list[Segment]) -> float:
    """Return the microseconds that screening adds to a segment."""
    least = {False: float("inf"), True: float("inf")}
    for screen in (False, True) * 3:
        start = time.process_time()
        for segment in segments:
            gather(segment, screen=screen)
        least[screen] = min(least[screen], time.process_time() - start)
    return 1e6 * (least[True] - least[False]) / len(segments)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", default="test", choices=("tune", "test"))
    parser.add_argument("--list", type=Path)
    parser.add_argument("--combine", action="store_true")
    arguments, listing = parser.parse_args(), []
    print("| task | hypotheses | set aside | cut | with the source: set aside | cut | µs added |")
    for split in (Split(task, arguments.part) for task in TASKS):
        files = {"references": split.reference_files, "source": split.folder / "source.txt"}
        sourced = list(fstcomb.read(split.system_files, format="text", **files))
        bare = [segment._replace(source=None) for segment in sourced]
        cells = [split.task, f"{sum(len(segment.hypotheses) for segment in bare):,}"]
        for segments in (bare, sourced):
            found = [each for segment in segments for each in screened(segment)]
            listing += [
                each | {"task": split.task, "source": segments is sourced} for each in found
            ]
            cuts = Counter(each["reason"] in CUT_OFF for each in found)
            cells += [str(cuts[False]), str(cuts[True])]
        cells.append(f"{added_time(bare[:300]):.0f}")
        cells += [compare(split, len(bare))] if arguments.combine else []
        print("|", " | ".join(cells), "|", flush=True)
    if arguments.list:
        lines = (json.dumps(each, ensure_ascii=False) + "\n" for each in listing)
        arguments.list.write_text("".join(lines), "utf-8")


if __name__ == "__main__":
    main()
