"""Word error rates of --method vote on CrowdSpeech, and its speed against crowd-kit's ROVER.

Usage: python tools/benchmark_vote.py [--lm LM] [--crowd-kit PYTHON]

PYTHON is an interpreter that has crowd-kit installed. Times are of whole processes; fstcomb's,
being short, are the median of three.
"""

import argparse
import sys
import tempfile
from pathlib import Path
from statistics import fmean

from crowd_data import SETS, is_for_fitting, recordings
from processes import FSTCOMB, in_turn, measured

from fstcomb.text.segments import Segment
from fstcomb.tuning.metrics import Wer

CROWD_KIT = """
import sys, pandas
from crowdkit.aggregation import ROVER
rows = pandas.read_csv(sys.argv[1], sep="\\t", dtype=str, keep_default_na=False)
rows.columns = ["task", "worker", "text"]
texts = ROVER(str.split, " ".join).fit_predict(rows)
texts.to_csv(sys.argv[2], sep="\\t", header=False)
"""


def error_rates(output: Path, segments: list[Segment]) -> str:
    texts = dict(line.split("\t") for line in output.read_text("utf-8").splitlines())
    rates = {
        s.id: float(Wer().score(Wer().statistics([texts[s.id]], s.references)[0])) for s in segments
    }
    unseen = [rates[segment.id] for segment in segments if not is_for_fitting(segment)]
    return f"{fmean(rates.values()):.2f} | {fmean(unseen):.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lm")
    parser.add_argument("--crowd-kit", metavar="PYTHON")
    arguments = parser.parse_args()
    variants = {"vote": [], "vote --rover meth1": ["--rover", "meth1"]}
    if arguments.lm:
        variants["vote --lm"] = ["--lm", arguments.lm]
    print("| set | method | WER, all | WER, unseen | CPU seconds |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        table, output = Path(folder, "crowd.tsv"), Path(folder, "output.tsv")
        for name in SETS:
            segments = recordings(name)
            rows = (f"{s.id}\t{h.system}\t{h.text}\n" for s in segments for h in s.hypotheses)
            table.write_text("id\tsystem\ttext\n" + "".join(rows), "utf-8")
            for label, options in variants.items():
                command = (*FSTCOMB, "combine", table, "--method", "vote", "-qj1", "-o", output)
                (run,) = in_turn((*command, *options))
                print(f"| {name} | {label} | {error_rates(output, segments)} | {run.seconds:.1f} |")
            if arguments.crowd_kit:
                seconds = measured(arguments.crowd_kit, "-c", CROWD_KIT, table, output).seconds
                print(f"| {name} | crowd-kit | {error_rates(output, segments)} | {seconds:.1f} |")
            sys.stdout.flush()


if __name__ == "__main__":
    main()
