"""The alignment error rate on the Hansards pairs that Och and Ney aligned by hand."""

from public_data import DATA

from fstcomb.align.words import alignment_error_rate
from fstcomb.formats.annotations.pharaoh import read_alignments
from fstcomb.text.files import read_lines
from fstcomb.translation.bitext import Bitext

FOLDER = DATA / "bitext-fr-en"

if __name__ == "__main__":
    gold = list(read_alignments(FOLDER / "hand.align"))
    # As usual for an unsupervised aligner, it sees the test pairs' text, but not their links.
    source, target = (
        [
            line.split()
            for part in ("hand", "train")
            for line in read_lines(FOLDER / f"{part}.{side}")
        ]
        for side in ("fr", "en")
    )
    found = [links for *_, links in Bitext.of(source, target).pairs()]
    print(f"AER {alignment_error_rate(found[: len(gold)], gold):.3f} on {len(gold)} pairs")
