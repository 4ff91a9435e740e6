"""Files that have several samples of each segment in a row, as comet-mbr reads them."""

from collections.abc import Iterator
from itertools import islice, pairwise
from statistics import fmean

from fstcomb.errors import InputError, warn
from fstcomb.formats.corpus import Corpus, Streamed
from fstcomb.formats.likeness import overlap, word_set
from fstcomb.text.segments import Segment

_LOOKED_AT = 600


def grouped(corpus: Corpus, name: str, count: int) -> Corpus:
    """Make one segment of every ``count`` lines."""
    if count < 1:
        raise InputError(f"--samples is {count}\nGive the number of lines for each segment.")
    if corpus.has_ids or corpus.is_long or corpus.places or len(corpus.systems) != 1:
        raise InputError(
            f"{name} has ids or several systems, so it needs no --samples\n"
            "Leave --samples out. Rows that share an id are samples of one segment."
        )
    total, spare = divmod(len(corpus), count)
    if spare > corpus.blank_at_end:
        raise InputError(
            f"{name} has {len(corpus):,} lines, which --samples {count} does not divide\n"
            "Give each segment as many lines; leave a line empty where a sample is missing."
        )
    if (seen := evident_count(corpus)) and seen != count:
        warn(f"the lines of {name} resemble each other in runs of {seen}, and not of {count}")
    systems = tuple(f"samples.{number + 1}" for number in range(count))

    def read() -> Iterator[Segment]:
        for number, rows in enumerate(zip(*[iter(corpus)] * count, strict=False), 1):
            if len({row.source for row in rows}) > 1:
                raise InputError(
                    f"{name}: the {count} samples of segment {number} have different sources\n"
                    "Check the number given to --samples."
                )
            pairs = zip(systems, rows, strict=True)
            said = (
                each._replace(system=system) for system, row in pairs for each in row.hypotheses
            )
            yield rows[0]._replace(id=str(number), hypotheses=tuple(said))

    blank = max(corpus.blank_at_end - spare, 0) // count
    segments = Streamed(total, read)
    return Corpus(segments=segments, systems=systems, format=corpus.format, blank_at_end=blank)


def evident_count(corpus: Corpus) -> int | None:
    """Return N if the first lines are alike within each run of N, and unlike across."""
    rows = islice(corpus, _LOOKED_AT)
    words = [word_set("".join(each.text for each in row.hypotheses[:1])) for row in rows]
    alike = [overlap(*pair) for pair in pairwise(words)]
    for count in range(2, len(words) // 3 + 1):
        across = alike[count - 1 :: count]
        within = (sum(alike) - sum(across)) / (len(alike) - len(across))
        if within > 0.4 and fmean(across) < 0.3 * within:
            return count
    return None
