"""Earnings-21 (Del Rio et al. 2021): six recognisers on whole calls, as they wrote them."""

from pathlib import Path

from public_data import DATA

from fstcomb.text.files import read_lines
from fstcomb.text.segments import Hypothesis, Segment

EARNINGS = DATA / "earnings"


def texts(table: Path) -> dict[str, str]:
    rows = dict(line.split("\t") for line in read_lines(table))
    return {id: text for id, text in rows.items() if id != "id"}


def calls(split: str) -> list[Segment]:
    engines = {path.stem: texts(path) for path in sorted((EARNINGS / split / "text").iterdir())}
    return [
        Segment(id, tuple(Hypothesis(name, own[id]) for name, own in engines.items()), (reference,))
        for id, reference in texts(EARNINGS / split / "ref.tsv").items()
    ]
