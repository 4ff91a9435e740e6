"""CrowdSpeech (Pavlichenko, Stelmakh and Ustalov 2021), normalised as its authors score it."""

import re
from collections import defaultdict

from public_data import DATA

from fstcomb.text.files import read_lines
from fstcomb.text.segments import Hypothesis, Segment

SETS = ("dev-clean", "dev-other")


def normalised(text: str) -> str:
    return " ".join(re.sub(r"[^\w\s']", "", text.lower()).split())


def recordings(name: str) -> list[Segment]:
    heard = defaultdict(list)
    for line in read_lines(DATA / "crowdspeech" / f"{name}.crowd.tsv.gz"):
        recording, text, worker = line.split("\t")
        heard[recording].append(Hypothesis(worker, normalised(text)))
    truths = (line.split("\t") for line in read_lines(DATA / "crowdspeech" / f"{name}.gt.tsv"))
    return [Segment(id, tuple(heard[id]), (normalised(text),)) for id, text in truths]


def is_for_fitting(segment: Segment) -> bool:
    """The sets have no tuning part, so the built-in model learns from every fourth recording."""
    return int(segment.id.split("/")[1]) % 4 == 0
