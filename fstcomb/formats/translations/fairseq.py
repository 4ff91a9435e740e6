"""The logs of fairseq-generate and fairseq-interactive, whose sentences come in any order."""

import math
import re
from collections import defaultdict

from fstcomb.errors import InputError
from fstcomb.formats.corpus import Corpus, Request
from fstcomb.formats.translations.nbest import weighted
from fstcomb.text.files import TextFile
from fstcomb.text.results import Candidate
from fstcomb.text.segments import Segment

_LINE = re.compile(r"([STHD])-(\d{1,9})(?:\t(.*))?")
_WANTED = {"system": "DH", "reference": "TDH", "source": "S"}
_MOST_SKIPPED = 100_000


def read(file: TextFile, request: Request) -> Corpus:
    """Take the detokenised D- lines, or else H-. A source is S-, and a reference T-."""
    found: dict[str, dict[int, list[Candidate]]] = defaultdict(lambda: defaultdict(list))
    for number, line in file.numbered():
        if not (match := _LINE.fullmatch(line)) or match[1] not in _WANTED[request.role]:
            continue
        score, text = "0", match[3] or ""
        if match[1] in "HD":
            score, _, text = text.partition("\t")
        try:
            candidate = Candidate(text=text, score=max(float(score), -1e30) * math.log(2))
        except ValueError:
            fix = "Keep the log as fairseq wrote it, or give --format text."
            raise file.error(number, "this hypothesis has no score before it", fix) from None
        found[match[1]][int(match[2])].append(candidate)
    lists = next((found[kind] for kind in _WANTED[request.role] if kind in found), None)
    if not lists or max(lists) > len(lists) + _MOST_SKIPPED:
        raise InputError(
            f"{file.name} seems to be fairseq's log, and lacks {_WANTED[request.role][0]}- lines\n"
            "Give the whole output of fairseq-generate, or --format text."
        )
    kept = None if request.role == "system" else 1
    ids = sorted(lists) if len(lists) * 2 <= max(lists) else range(max(lists) + 1)
    segments = [Segment(str(id), weighted(request.system, lists[id])[:kept]) for id in ids]
    return Corpus(segments=segments, systems=(request.system,), format="nbest")
