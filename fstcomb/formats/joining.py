"""Match the segments of several files, by id, by prompt, or else by position."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice, repeat
from typing import NamedTuple

from fstcomb.errors import InputError, warn
from fstcomb.formats.corpus import Corpus, Role, Streamed
from fstcomb.formats.plain import Lines
from fstcomb.formats.samples.apis import APIS
from fstcomb.formats.samples.flat import evident_count, grouped
from fstcomb.formats.samples.prompts import by_prompt, has_prompts, without_instructions
from fstcomb.formats.shifts import warn_of_shifts
from fstcomb.text.segments import Hypothesis, Segment, Segments


class Part(NamedTuple):
    """One file of a run."""

    name: str
    system: str
    role: Role
    corpus: Corpus

    @property
    def is_keyed(self) -> bool:
        return self.corpus.has_ids or self.corpus.format == "nbest" or self.corpus.is_recorded


def join(parts: Sequence[Part], samples: int | None = None) -> Corpus:
    """Return the run's corpus. The files of systems come first in ``parts``."""
    parts = [_in_its_role(part) for part in _with_samples(parts, samples)]
    parts = _with_distinct_systems(_by_prompt(parts))
    parts = [part._replace(corpus=without_instructions(part.corpus)) for part in parts]
    if any(part.corpus.format == "trn" for part in parts):
        parts = _with_ids_in_one_case(parts)
    leaders = [part for part in parts if part.role == "system" and part.is_keyed]
    keyed = [part for part in parts if part.is_keyed]
    ids = _all_ids(leaders or keyed[:1])
    if len(keyed) > 1:
        parts = [_ordered(p, ids, (leaders or keyed)[0]) if p.is_keyed else p for p in parts]
    count = _common_length(parts)
    idless = [part.name for part in parts if part.role == "system" and not part.is_keyed]
    if len(keyed) < len(parts) and any(part.corpus.is_long for part in keyed):
        warn("files without ids are matched to the long table's ids in order of first appearance")
    elif idless and leaders and leaders[0].corpus.has_ids:
        warn(f"{idless[0]} has no ids, so its lines are matched to {leaders[0].name} in order")
    elif len(keyed) < len(parts) and leaders and leaders[0].corpus.format in APIS:
        warn(f"files without ids are matched to {leaders[0].name} in sorted order of its ids")
    lines = [(part.role, part.corpus.segments) for part in parts]
    plain = [(role, found) for role, found in lines if isinstance(found, Lines)]
    warn_of_shifts([found.file for role, found in plain if role != "source"], count)

    places = next((part.corpus.places for part in parts if part.corpus.places), {})
    if not leaders:
        places = {str(n): places[id] for n, id in enumerate(ids, 1) if id in places}
    if len(plain) == len(parts):
        read = partial(_plain_segments, plain, count)
    else:
        read = partial(_segments, parts, ids if leaders else [], count)
    systems = (name for part in parts if part.role == "system" for name in part.corpus.systems)
    return Corpus(
        segments=Streamed(count, read),
        systems=tuple(dict.fromkeys(systems)),
        format=(leaders or parts)[0].corpus.format,
        has_ids=any(part.corpus.has_ids for part in leaders),
        places=places,
        is_long=any(part.corpus.is_long for part in leaders),
    )


def _with_samples(parts: Sequence[Part], count: int | None) -> Sequence[Part]:
    if count is not None:
        return [
            p._replace(corpus=grouped(p.corpus, p.name, count)) if p.role == "system" else p
            for p in parts
        ]
    is_alone = len(parts) == 1 and isinstance(parts[0].corpus.segments, Lines)
    if is_alone and (seen := evident_count(parts[0].corpus)):
        warn(f"{parts[0].name} is read as one system; if it holds samples, give --samples {seen}")
    return parts


def _by_prompt(parts: list[Part]) -> list[Part]:
    tables = {p.name: p.corpus for p in parts if p.role == "system" and has_prompts(p.corpus)}
    source = next((p.corpus for p in parts if p.role == "source" and not p.is_keyed), None)
    if len(tables) + (source is not None) < 2:
        return parts
    tables = by_prompt(tables, source)
    return [
        p._replace(corpus=tables.get(p.name, p.corpus)) if p.role == "system" else p for p in parts
    ]


def _in_its_role(part: Part) -> Part:
    """Leave a file of references with only references, and a source with only the source."""
    if part.role == "system" or isinstance(part.corpus.segments, Lines):
        return part
    corpus = part.corpus
    only = partial(corpus.mapped, systems=(), is_long=False)
    if part.role == "reference":
        own = any(segment.references for segment in corpus)
        kept = only(lambda s: Segment(s.id, (), s.references if own else _texts(s)))
    elif any(segment.source is not None for segment in corpus):
        kept = only(lambda s: Segment(s.id, (), (), s.source))
    elif len(corpus.systems) == 1:
        kept = only(lambda s: Segment(s.id, (), (), "".join(_texts(s)[:1])))
    else:
        raise InputError(f"{part.name} does not say which text is the source\nUse --source-column.")
    if not any(segment.references or segment.source is not None for segment in kept):
        raise InputError(f"{part.name} holds no {part.role}\nName a file that does.")
    return part._replace(corpus=kept)


def _texts(segment: Segment) -> tuple[str, ...]:
    return tuple(hypothesis.text for hypothesis in segment.hypotheses)


def _with_distinct_systems(parts: list[Part]) -> list[Part]:
    """Prefix the file's name where two files use a system's name, but for batches of one table."""
    named = [part for part in parts if part.role == "system" and not part.corpus.is_long]
    uses = Counter(name for part in named for name in part.corpus.systems)

    def renamed(part: Part) -> Part:
        corpus = part.corpus
        if part.role != "system" or corpus.is_long or isinstance(corpus.segments, Lines):
            return part
        if all(uses[name] == 1 for name in corpus.systems):
            return part
        several = len(corpus.systems) > 1
        names = {old: f"{part.system}/{old}" if several else part.system for old in corpus.systems}

        def named_anew(segment: Segment) -> Segment:
            hypotheses = (each._replace(system=names[each.system]) for each in segment.hypotheses)
            return segment._replace(hypotheses=tuple(hypotheses))

        return part._replace(corpus=corpus.mapped(named_anew, systems=tuple(names.values())))

    return list(map(renamed, parts))


def _with_ids_in_one_case(parts: Sequence[Part]) -> list[Part]:
    """Spell ids as the first file does, since sclite ignores their case."""
    ids = [{s.id for s in part.corpus} if part.corpus.has_ids else set() for part in parts]
    if any(len({id.casefold() for id in own}) < len(own) for own in ids):
        return list(parts)
    first = {id.casefold(): id for own in reversed(ids) for id in own}

    def respelled(segment: Segment) -> Segment:
        return segment._replace(id=first[segment.id.casefold()])

    return [
        part._replace(corpus=part.corpus.mapped(respelled)) if own - {*first.values()} else part
        for part, own in zip(parts, ids, strict=True)
    ]


def _all_ids(parts: Sequence[Part]) -> list[str]:
    """Return the ids in the order of the file that has most, and then the rest."""
    fullest_first = sorted(parts, key=lambda part: -len(part.corpus))
    ids = list(dict.fromkeys(segment.id for part in fullest_first for segment in part.corpus))
    return sorted(ids, key=int) if all(part.corpus.format == "nbest" for part in parts) else ids


def _ordered(part: Part, ids: list[str], leader: Part) -> Part:
    """Return the part with exactly these segments. It stays on disk if they are in order."""
    found = dict.fromkeys(segment.id for segment in part.corpus)
    missing = [id for id in ids if id not in found]
    lack = f"{part.name} lacks {len(missing):,} of the {len(ids):,} segments, such as"
    if part.role != "system":
        if missing:
            raise InputError(
                f"{lack} {missing[0]!r}; its own first id is {next(iter(found), '')!r}\n"
                f"Give a {part.role} for each segment, under the id that {leader.name} uses."
            )
        if extra := len(found) - len(ids):
            warn(f"{part.name} has {extra:,} segments that no system has, which are left out")
    elif missing and not part.corpus.is_long:
        if part.name != leader.name and not any(s.id in found for s in leader.corpus):
            raise InputError(
                f"{leader.name} and {part.name} have no id in common: they start with "
                f"{next(iter(leader.corpus)).id!r} and {next(iter(found))!r}\n"
                "Give a segment the same id in each file, or match lines with --format text."
            )
        warn(f"{lack} {missing[0]!r}; it abstains there")
    silent = () if part.corpus.is_long else tuple(Hypothesis(s, "") for s in part.corpus.systems)
    is_in_order = [id for id in ids if id in found] == list(found)
    lacking = set(missing)

    def filled() -> Iterator[Segment]:
        own = iter(part.corpus)
        return (Segment(id, silent) if id in lacking else next(own) for id in ids)

    segments: Segments = Streamed(len(ids), filled)
    if not is_in_order:
        by_id = {segment.id: segment for segment in part.corpus}
        segments = [by_id.get(id) or Segment(id, silent) for id in ids]
    return part._replace(corpus=replace(part.corpus, segments=segments))


def _common_length(parts: Sequence[Part]) -> int:
    """Return the number of segments. Past it, a file may have only blank lines."""
    count = min(len(part.corpus) for part in parts)
    if any(len(part.corpus) - part.corpus.blank_at_end > count for part in parts):
        width = max(len(part.name) for part in parts)
        rows = (f"  {part.name:{width}}  {_length(part.corpus)}" for part in parts)
        multiples = {len(p.corpus) / count for p in parts if p.role == "system" and count}
        times = multiples.pop() if len(multiples) == 1 else 0.0
        raise InputError(
            "the files differ in length, so their lines cannot be matched up\n"
            + "\n".join(rows)
            + "\nEach file needs one line per segment; "
            "leave a line empty where a system gave nothing."
            + f"\nFor samples, give --samples {times:.0f}."
            * (times > 1 and times.is_integer())
        )
    if not count:
        raise InputError(f"{parts[0].name} is empty\nGive each system's output, a segment a line.")
    return count


def _length(corpus: Corpus) -> str:
    unit = "line" if corpus.format == "text" else "segment"
    return f"{len(corpus)} {unit}{'s' * (len(corpus) != 1)}"


def _plain_segments(files: Sequence[tuple[Role, Lines]], count: int) -> Iterator[Segment]:
    """The usual case, without a Segment for each line of each file."""
    systems = [lines.system for role, lines in files if role == "system"]
    references = slice(len(systems), sum(role != "source" for role, _ in files))
    rows = zip(*(islice(lines.file, count) for _, lines in files), strict=True)
    for number, row in enumerate(rows, 1):
        source = row[-1] if references.stop < len(row) else None
        yield Segment(str(number), tuple(map(Hypothesis, systems, row)), row[references], source)


def _segments(parts: Sequence[Part], ids: Sequence[str], count: int) -> Iterator[Segment]:
    rows = islice(zip(*(part.corpus for part in parts), strict=False), count)
    for number, (id, row) in enumerate(zip(ids or repeat(""), rows, strict=False), 1):
        hypotheses: list[Hypothesis] = []
        references: list[str] = []
        source = None
        for part, segment in zip(parts, row, strict=True):
            references += segment.references
            source = source if segment.source is None else segment.source
            if part.role == "system":
                hypotheses += segment.hypotheses
            elif part.role == "reference":
                references += _texts(segment)
            elif segment.hypotheses:
                source = segment.hypotheses[0].text
        speakers = row[0].speakers  # The run's transcripts are its first part.
        yield Segment(id or str(number), tuple(hypotheses), tuple(references), source, speakers)
