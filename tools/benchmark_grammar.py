"""Measure the grammar checker on BLiMP's minimal pairs and on MCTB's gold trees.

The grammar was developed on the first fifth of each file. The rest is held out.
"""

import argparse
from collections.abc import Sequence

from public_data import DATA

from fstcomb.syntax.checker import english_checker
from fstcomb.syntax.parsers import Parser, english_parser
from fstcomb.syntax.parses import read_parses
from fstcomb.text.files import read_lines


def minimal_pairs(parser: Parser, step: int) -> dict[str, list[bool]]:
    """Tell for each pair whether the bad sentence has more faults than the good one."""
    faults, outcomes = english_checker().faults, {}
    for path in sorted(DATA.glob("blimp/*.tsv")):
        sentences = [text for line in list(read_lines(path))[::step] for text in line.split("\t")]
        counts = [len(faults(parse.tree)) for parse in parser.parse(sentences)]
        pairs = zip(counts[::2], counts[1::2], strict=True)
        outcomes[path.stem] = [bad > good for good, bad in pairs]
    return outcomes


def gold_trees() -> dict[str, list[bool]]:
    """Tell for each tree whether it is flagged."""
    faults = english_checker().faults
    return {
        path.name.partition(".")[0]: [bool(faults(parse.tree)) for _, parse in read_parses(path)]
        for path in sorted(DATA.glob("treebanks/mctb/*.gold.ptb"))
    }


def print_table(title: str, outcomes: dict[str, list[bool]]) -> None:
    def row(name: str, files: Sequence[list[bool]]) -> None:
        seen = [outcome for file in files for outcome in file[: len(file) // 5]]
        held = [outcome for file in files for outcome in file[len(file) // 5 :]]
        shares = (f"{sum(part) / len(part):.1%}" for part in (seen, held, seen + held))
        print(f"| {name} | {' | '.join(shares)} |")

    print(f"| {title} | development | held out | all |\n|---|---|---|---|")
    for name, file in outcomes.items():
        row(name, [file])
    row("**all**", list(outcomes.values()))
    print()


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--parser", type=Parser)
    options.add_argument("--step", type=int, default=1, help="take one pair in so many")
    arguments = options.parse_args()
    parser = arguments.parser or english_parser()
    print_table("bad sentence has more faults", minimal_pairs(parser, arguments.step))
    print_table("gold trees flagged", gold_trees())
