"""Count what screening takes from real systems' outputs, and what it costs.

python tools/benchmark_screening.py [tune|test] [--list FILE] [--task TASK]... [--bleu]

--list writes every screened hypothesis, to be read. --bleu adds the BLEU of --splice free,
without screening and with it.
"""

import argparse
import json
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from public_data import TASKS, Split
from sacrebleu import corpus_bleu

import fstcomb
from fstcomb.formats.corpus import Corpus
from fstcomb.hypotheses.pool import gather
from fstcomb.run.assembly import assembled
from fstcomb.text.files import read_lines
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


def free_bleu(split: Split, screen: bool) -> str:
    with TemporaryDirectory() as folder:
        output = Path(folder, "out.txt")
        fstcomb.combine_files(split.system_files, output, splice="free", screen=screen)
        texts = list(read_lines(output))
    tokenizer = "zh" if split.task.endswith("zh") else "13a"
    bleu = corpus_bleu(texts, split.references(), lowercase=split.lowercase, tokenize=tokenizer)
    return f"{bleu.score:.2f}"


def combining_time(segments: list[Segment], systems: tuple[str, ...]) -> float:
    """Return the microseconds that the default method takes for a segment."""
    run = assembled(Corpus(segments=segments, systems=systems, format="text"), {"screen": False})
    start = time.process_time()
    for segment in segments:
        run.combiner(segment)
    return 1e6 * (time.process_time() - start) / len(segments)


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
    parser.add_argument("--bleu", action="store_true")
    parser.add_argument("--task", action="append", choices=TASKS)
    arguments, listing = parser.parse_args(), []
    print("| task | hypotheses | set aside | cut | with the source: set aside | cut | time added |")
    for split in (Split(task, arguments.part) for task in arguments.task or TASKS):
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
        timed, systems = bare[:: len(bare) // 150], tuple(h.system for h in bare[0].hypotheses)
        added = added_time(timed)
        cells.append(f"{added:.0f} µs, {added / combining_time(timed, systems):.1%}")
        cells += [free_bleu(split, screen) for screen in (False, True) if arguments.bleu]
        print("|", " | ".join(cells), "|", flush=True)
    if arguments.list:
        lines = (json.dumps(each, ensure_ascii=False) + "\n" for each in listing)
        arguments.list.write_text("".join(lines), "utf-8")


if __name__ == "__main__":
    main()
