"""--method vote on real recognisers: word errors, readability and time, and SCTK's rover.

Usage: python tools/benchmark_earnings.py [text] [hour] [ctm] [--split tune] [--other FSTCOMB]

The model is tuned on the tune split. FSTCOMB is another version's command, to compare with.
WER is pooled over the calls, after Whisper's English normaliser.
"""

import argparse
import re
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from pathlib import Path

from earnings_data import EARNINGS, calls, texts
from processes import FSTCOMB, in_turn, measured

from fstcomb.hypotheses.cuts import cut
from fstcomb.hypotheses.pool import Tokenized, gather
from fstcomb.text.segments import Segment
from fstcomb.text.tokens import tokenize
from fstcomb.tuning.metrics import Wer

WER = Wer(normalize="english")
VOTE = ("--method", "vote", "-qj1")
ROVER_GIGABYTES = 8
NUMBER = re.compile(
    r"\d.*|[$€£%]|zero|one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|hundred"
    r"|(thir|four|fif|six|seven|eigh|nine)teen|(twen|thir|for|fif|six|seven|eigh|nine)ty"
    r"|thousand|[mb]illion|percent|dollars|cents"
)


def error_rate(outputs: Mapping[str, str], segments: Iterable[Segment]) -> float:
    return float(WER.score(sum(WER.statistics([outputs[s.id]], s.references)[0] for s in segments)))


def sentence_ends(lines: Iterable[str]) -> int:
    return sum(len(re.findall(r"[.?!](?: |$)", line)) for line in lines)


def numbers(keys: Sequence[str]) -> set[tuple[str, ...]]:
    """Return each whole run of digits, number words and units."""
    words = (word for key in keys if key not in ".,?!" for word in key.split("-"))
    runs = groupby(words, lambda word: NUMBER.fullmatch(word) is not None)
    return {tuple(run) for is_number, run in runs if is_number}


def new_numbers(output: str, segment: Segment) -> list[tuple[str, ...]]:
    """Find the numbers that no engine wrote within the same hundred words or so."""
    parts = cut([Tokenized("", 1, tokenize(output)), *gather(segment)[0]], between_words=True)
    found = []
    for at, part in enumerate(parts):
        nearby = defaultdict(list)
        for hypothesis in (m for own in parts[max(at - 1, 0) : at + 2] for m in own):
            nearby[hypothesis.system] += hypothesis.tokens.keys
        ours = numbers(nearby.pop("", [])) & numbers(part[0].tokens.keys)
        found += ours.difference(*map(numbers, nearby.values()))
    return found


def from_text(split: str, other: str | None, folder: Path) -> None:
    segments, model, output = calls(split), folder / "model.json", folder / "output.tsv"
    tuning = (EARNINGS / "tune" / "text", "--ref", EARNINGS / "tune" / "ref.tsv", "--lang", "en")
    tuned = measured(*FSTCOMB, "tune", *tuning, "--method", "vote", "-j1", "-o", model)
    print(f"{tuned.stdout}Tuning took {tuned.seconds:.0f} CPU seconds.\n")
    engines = [texts(path) for path in (EARNINGS / split / "text").iterdir()]
    print(f"The best engine: {min(error_rate(own, segments) for own in engines):.2f}\n")
    ends = sentence_ends(segment.references[0] for segment in segments)
    print("| vote | WER | sentence ends | stray i | new numbers | CPU seconds |")
    print("|---|---|---|---|---|---|")
    variants = {
        "`--rover meth1`": (FSTCOMB, "--rover", "meth1"),
        "no options": (FSTCOMB,),
        "`--lang en`": (FSTCOMB, "--lang", "en"),
        "`--lang en`, tuned": (FSTCOMB, "--model", model),
    } | ({other: ((other,),)} if other else {})
    for label, (command, *options) in variants.items():
        run = measured(
            *command, "combine", EARNINGS / split / "text", *VOTE, *options, "-o", output
        )
        lines = texts(output)
        stray = sum(len(re.findall(r"(?<!\S)i(?![\w.\-])", line)) for line in lines.values())
        new = sum(len(new_numbers(lines[segment.id], segment)) for segment in segments)
        print(
            f"| {label} | {error_rate(lines, segments):.2f} | "
            f"{sentence_ends(lines.values()) / ends:.2f} | {stray} | {new} | {run.seconds:.1f} |",
            flush=True,
        )


def an_hour(other: str | None, folder: Path) -> None:
    """Time the first tuning call, which has about an hour's words."""
    call = calls("tune")[0]
    paths = [folder / f"{hypothesis.system}.txt" for hypothesis in call.hypotheses]
    for path, hypothesis in zip(paths, call.hypotheses, strict=True):
        path.write_text(hypothesis.text + "\n", "utf-8")
    arguments = ("combine", *paths, *VOTE)
    commands = [(*FSTCOMB, *arguments, "--lang", "en"), *([(other, *arguments)] if other else [])]
    seconds = " against ".join(f"{run.seconds:.2f}" for run in in_turn(*commands, rounds=9))
    print(f"\n{len(call.references[0].split()):,} words of six engines: {seconds} CPU seconds\n")


def from_ctm(split: str, folder: Path) -> None:
    """Each call is a run of its own, since rover's memory grows with the square of its length."""
    engines = {p.name: p.read_text("utf-8") for p in sorted((EARNINGS / split / "ctm").iterdir())}
    outputs: dict[str, dict[str, str]] = defaultdict(dict)
    runs, finished, output = defaultdict(list), [], folder / "output.ctm"
    paths = [folder / name for name in engines]
    limited = ("prlimit", f"--as={ROVER_GIGABYTES << 30}", "--core=0", "sctk", "rover")
    inputs = [word for path in paths for word in ("-h", path, "ctm")]
    commands = {
        "`sctk rover`": (*limited, *inputs, "-m", "meth1", "-a", "1", "-c", "0", "-f", "0"),
        "`--lang en`": (*FSTCOMB, "combine", *paths, *VOTE, "--lang", "en"),
    }
    for segment in calls(split):
        for path, text in zip(paths, engines.values(), strict=True):
            own = (line for line in text.splitlines() if line.startswith(f"{segment.id} "))
            path.write_text("".join(f"{line} 1.0\n" for line in own), "utf-8")
        try:
            for label, command in commands.items():
                runs[label].append(measured(*command, "-o", output))
                words = (line.split()[4] for line in output.read_text("utf-8").splitlines())
                outputs[label][segment.id] = " ".join(words)
            finished.append(segment)
        except SystemExit:
            print(f"{label} failed on call {segment.id}", flush=True)
    print(f"\n| {len(finished)} calls | WER | CPU seconds | peak MB |\n|---|---|---|---|")
    for label, own in runs.items():
        cost = f"{sum(run.seconds for run in own):.0f} | {max(run.megabytes for run in own):.0f}"
        print(f"| {label} | {error_rate(outputs[label], finished):.2f} | {cost} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("inputs", nargs="*", default=["text", "hour", "ctm"])
    parser.add_argument("--split", choices=("tune", "test"), default="test")
    parser.add_argument("--other", metavar="FSTCOMB")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if "text" in arguments.inputs:
            from_text(arguments.split, arguments.other, Path(folder))
        if "hour" in arguments.inputs:
            an_hour(arguments.other, Path(folder))
        if "ctm" in arguments.inputs:
            from_ctm(arguments.split, Path(folder))


if __name__ == "__main__":
    main()
