"""Match the rows of several tables by their prompts, since servers answer in any order."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, zip_longest
from os.path import commonprefix
from statistics import fmean
from unicodedata import normalize

from fstcomb.errors import InputError, warn
from fstcomb.formats.corpus import Corpus
from fstcomb.formats.likeness import overlap, word_set
from fstcomb.formats.plain import Lines
from fstcomb.formats.samples.apis import APIS
from fstcomb.text.segments import Hypothesis, Segment

_Key = tuple[str, int]
"""A prompt, and how often its file has had it before."""
_ALIKE, _COMPARED = 0.2, 100
_TABLES = ("jsonl", "csv", "tsv")
_INSTRUCTION = re.compile(r"(?s)(?:\S+\s+){2}\S.*(?:\n|>|: )")
_INSTRUCTS = re.compile(r"(?i)\n|translate\b|tradu[ciz]|übersetze|\binto\b")
_CLOSING = re.compile(r"(?s)(?:\n|</).*")


def has_prompts(corpus: Corpus) -> bool:
    is_table = corpus.format in _TABLES or (corpus.format in APIS and not corpus.has_ids)
    return is_table and next(iter(corpus), Segment("", ())).source is not None


def by_prompt(tables: dict[str, Corpus], source: Corpus | None) -> dict[str, Corpus]:
    """Return the tables in one order: the source's if it holds their prompts, else the first's."""
    if all(corpus.has_ids for corpus in tables.values()):
        return _with_ids_by_prompt(tables)
    if any(corpus.has_ids for corpus in tables.values()):
        return tables
    given = [source] if source is not None else []
    if all(len(set(row)) == 1 for row in zip_longest(*map(_prompts, [*given, *tables.values()]))):
        return tables
    keys = _keys([*given, *tables.values()])
    if given and 2 * len(set(keys[0]) & set(keys[1])) <= len(keys[1]):
        return by_prompt(tables, None)
    order = keys[0] if given else max(keys, key=len)
    first = "the source" if given else list(tables)[keys.index(order)]
    own = dict(zip(tables, keys[len(given) :], strict=True))
    for name in tables:
        if 2 * len(set(own[name]) & set(order)) <= len(own[name]):
            _check_in_step(tables, name, next(iter(tables)) if given else first)
            own[name] = order
        own[name] = _mended(own[name], order)
    if not given:
        order = list(dict.fromkeys([*order, *(key for found in own.values() for key in found)]))
    return {name: _in_order(name, tables[name], own[name], order, first) for name in tables}


def without_instructions(corpus: Corpus) -> Corpus:
    """Leave only the text to translate, since a template's tags and words are none of it."""
    if corpus.format not in (*_TABLES, *APIS):
        return corpus
    prompts = list({each.source for each in islice(corpus, _COMPARED) if each.source})
    if len(prompts) < 2 or not (found := _INSTRUCTION.match(commonprefix(prompts))):  # noqa: RUF071
        return corpus
    if not _INSTRUCTS.search(found[0]):  # A program's messages may start alike too.
        return corpus
    ending = _shared_ending(prompts, found.end())
    start, end = found[0], "".join(_CLOSING.findall(ending))

    def bare(segment: Segment) -> Segment:
        if not (segment.source or "").startswith(start):
            return segment
        return segment._replace(source=str(segment.source)[len(start) :].removesuffix(end))

    return corpus.mapped(bare)


def _prompts(corpus: Corpus) -> Iterator[str]:
    texts = (
        corpus.segments.file if isinstance(corpus.segments, Lines) else (s.source for s in corpus)
    )
    return (normalize("NFC", " ".join((text or "").split())) for text in texts)


def _keys(corpora: Sequence[Corpus]) -> list[list[_Key]]:
    """Each model may have had a template of its own, which is then taken off."""
    whole = [list(_prompts(corpus)) for corpus in corpora]

    def shared(files: list[list[str]]) -> int:
        return sum(len(set(files[0]) & set(other)) for other in files[1:])

    chosen = max(whole, list(map(_without_template, whole)), key=shared)
    return list(map(_counted, chosen))


def _without_template(prompts: list[str]) -> list[str]:
    filled = list(filter(None, prompts))
    start = len(commonprefix(filled))  # noqa: RUF071
    end = len(_shared_ending(filled, start))
    return [prompt[start : len(prompt) - end] for prompt in prompts] if filled[1:] else prompts


def _shared_ending(prompts: list[str], start: int) -> str:
    return commonprefix([prompt[start:][::-1] for prompt in prompts])[::-1]  # noqa: RUF071


def _counted(prompts: list[str]) -> list[_Key]:
    seen: Counter[str] = Counter()
    keys = []
    for prompt in prompts:
        keys.append((prompt, seen[prompt]))
        seen[prompt] += 1
    return keys


def _mended(keys: list[_Key], order: list[_Key]) -> list[_Key]:
    """Take a prompt that is only written a little differently for the one in its place."""
    ours, theirs, mended = set(keys), set(order), list(keys)
    for at, (own, other) in enumerate(zip(keys, order, strict=False)):
        is_free = own not in theirs and other not in ours
        if is_free and overlap(word_set(own[0]), word_set(other[0])) >= 0.5:
            mended[at] = other
    return mended


def _check_in_step(tables: dict[str, Corpus], name: str, leader: str) -> None:
    """Sources in two languages share nothing, but then the rows' translations do."""

    def words(segment: Segment) -> frozenset[str]:
        return word_set("".join(each.text for each in segment.hypotheses[:1]))

    pairs = list(islice(zip(tables[name], tables[leader], strict=False), _COMPARED))
    outputs = fmean(overlap(words(one), words(other)) for one, other in pairs)
    sources = fmean(overlap(word_set(a.source or ""), word_set(b.source or "")) for a, b in pairs)
    if len(tables[name]) != len(tables[leader]) or (outputs < _ALIKE and sources < 0.9):
        row = next((n for n, (a, b) in enumerate(pairs, 1) if a.source != b.source), len(pairs))
        raise InputError(
            f"the sources of {leader} and {name} differ at row {row}, and their rows cannot be "
            "matched\nGive each row the same prompt in every file, or an id."
        )


def _in_order(name: str, corpus: Corpus, keys: list[_Key], order: list[_Key], first: str) -> Corpus:
    if keys == order:
        return corpus
    rows = dict(zip(keys, corpus, strict=True))
    wanted = [key for key in order if key[0]]
    if missing := [prompt for prompt, count in wanted if (prompt, count) not in rows]:
        warn(
            f"{name} lacks {len(missing):,} of the {len(wanted):,} prompts, such as "
            f"{missing[0][:60]!r}; it abstains there"
        )
    if extra := len(rows.keys() - set(order)):
        warn(f"{name} has {extra:,} prompts that {first} lacks, which are left out")
    silent = Segment("", tuple(Hypothesis(system, "") for system in corpus.systems))
    segments = [rows.get(key, silent)._replace(id=str(n)) for n, key in enumerate(order, 1)]
    return replace(corpus, segments=segments, blank_at_end=0)


def _with_ids_by_prompt(tables: dict[str, Corpus]) -> dict[str, Corpus]:
    """An id may be a request's own, or a row's number. The first table's ids then serve for all."""
    (first, leader), *others = tables.items()
    if not others or any(corpus.is_long for corpus in tables.values()):
        return tables
    matched = dict(tables)
    for name, corpus in others:
        if all(
            a and b and a.source == b.source and a.id == b.id
            for a, b in zip_longest(leader, corpus)
        ):
            continue
        theirs, ours = _keys([leader, corpus])
        id_of = {key: segment.id for key, segment in zip(theirs, leader, strict=True)}
        prompt_of = {id: prompt for (prompt, _), id in id_of.items()}
        rows = list(zip(ours, corpus, strict=True))
        if not (astray := [s for key, s in rows if key in id_of and prompt_of.get(s.id) != key[0]]):
            continue
        if not all(key in id_of for key in ours):
            if not any(segment.id in prompt_of for segment in astray):
                continue  # The same sentence, in another segment.
            raise InputError(
                f"{first} and {name} have different sources under the id "
                f"{next(s.id for s in astray if s.id in prompt_of)!r}\n"
                "Give a segment the same id in each file, or remove the ids to match by prompt."
            )
        warn(
            f"{name} has the prompts of {first} under other ids, so its rows are matched by prompt"
        )
        matched[name] = replace(corpus, segments=[s._replace(id=id_of[key]) for key, s in rows])
    return matched
