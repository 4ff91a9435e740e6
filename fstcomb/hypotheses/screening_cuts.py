"""Cut off what a language model wrote around its answer."""

import re
from collections.abc import Iterator, Sequence
from statistics import median, median_low

from fstcomb.formats.likeness import overlap
from fstcomb.hypotheses.screening_cues import Stems, cue, declines, stems, width
from fstcomb.text.marks import PLACEHOLDER
from fstcomb.text.results import NOTE, PREAMBLE, REASONING
from fstcomb.text.segments import Hypothesis
from fstcomb.text.tokens import tokenize

_THOUGHT = "think|thinking|thought|reasoning|reflection|scratchpad"
_OPENS = re.compile(rf"[<\[](?:{_THOUGHT})[>\]]|<\|channel\|>analysis", re.I)
_CLOSES = re.compile(rf"[<\[]/(?:{_THOUGHT})[>\]]|<\|channel\|>final<\|message\|>", re.I)
_TURN_END = re.compile(r"<\|(?:im_end|eot_id|end|endoftext|return)\|>|<end_of_turn>")
_TAGGED = re.compile(r"<(answer|translation|output)>(.*)</\1>", re.S)
# In a file of lines, what was a line break is two spaces or a written \n.
_BREAK = re.compile(r"\n|(?<=[.!?:)\"”“。！？：`])(?:  (?= *[\w(*`])|(?:\\n)+)")
_COLON = re.compile(r"[:：]\**(?![\d/])")
_ASIDE = re.compile(r"[(（]\w+(?: \w+)?[:：][^()（）]{12,}[)）]\.?$|(?<=[^\s`])```")
_LABEL = re.compile(r"[-*_#\s]*(?:[(（]|\w+(?: \w+)?\**[:：])")
_ORIGINAL = re.compile(r"(?i)[*#\s]*(?:original|source)(?: text)?\**[:：]")
_RULED = re.compile(r"(?:---++[ \r]*\n)?(.+?)(?:\n---++)?", re.S)
_STOP = re.compile(r"\w[^\w\n]{0,3}?(?:[.!?:]\W{0,3}?(?:\s|$)|[。！？：\n]|$)")
_WRAPPED = re.compile(r'```\w*\n([^`]+)```|["“„«]([^"“”„«»]+)["”“»]|\*\*([^*]+)\*\*')
_LONGEST_PREAMBLE, _MOST_PEERS, _MOST_BREAKS = 200, 7, 4


class Answer:
    """The part of a hypothesis that is left, and why the rest went."""

    def __init__(self, whole: str, source: str) -> None:
        self.whole, self.text, self.start, self._source = whole, whole, 0, source
        self.reasons: list[str] = []

    def keep(self, start: int, end: int, before: str = PREAMBLE, after: str = NOTE) -> None:
        text, kept = self.text, self.text[start:end]
        lost = _literals(text) - _literals(kept)
        if before != REASONING and lost & _literals(self._source):
            return  # That is the source's own, however much it looks like a note.
        self.reasons += [before] * bool(text[:start].strip()) + [after] * bool(text[end:].strip())
        self.start += start + len(kept) - len(kept.lstrip())
        self.text = kept.strip()

    def of(self, hypothesis: Hypothesis) -> Hypothesis:
        if not self.reasons:
            return hypothesis
        first = len((self.whole[: self.start] + "x").split()) - 1
        words = slice(first, first + len(self.text.split()))
        return hypothesis._replace(text=self.text, links=hypothesis.links[words])


def answers(texts: list[str], source: str | None) -> list[Answer] | None:
    """Return each text's answer, which is empty if it never came. None if nothing is cut."""
    joined = "".join(texts)
    has_marks = "\n" in joined or "<" in joined or "[/" in joined or "[THINK" in joined
    if not (has_marks or _may_have_more(texts, joined, source or "")):
        return None
    distinct = {text: Answer(text, source or "") for text in texts}
    for answer in distinct.values():
        if has_marks:
            _cut_marked(answer, source or "")
            _cut_echo(answer, source or "")
        _cut_announced(answer, source or "")
    found = [distinct[text] for text in texts]
    _cut_unshared([answer for answer in found if answer.text], source)
    for answer in distinct.values():
        may_have_rules = PREAMBLE in answer.reasons and "---" not in (source or "")
        if may_have_rules and (ruled := _RULED.fullmatch(answer.text)):
            answer.keep(*ruled.span(1))
        if answer.reasons and (wrapped := _WRAPPED.fullmatch(answer.text)):
            bare = [source] if source else [a.text for a in found if not a.reasons]
            is_shown = PREAMBLE in answer.reasons and bare
            if is_shown and not any(_WRAPPED.fullmatch(text.strip()) for text in bare):
                answer.keep(*wrapped.span(wrapped.lastindex or 0), after=PREAMBLE)
    return found if any(answer.reasons for answer in found) else None


def _may_have_more(texts: list[str], joined: str, source: str) -> bool:
    """Rule most one-line segments out at little cost."""
    lengths = sorted(map(len, texts))
    least = _long(lengths[(len(texts) - 1) // 2] if texts else 0)
    if texts and lengths[-1] > least:
        longer = (text for text in texts if len(text) > least)
        if any(_breaks(text) or _aside(text) or _colon(text, source) for text in longer):
            return True
    return (":" in joined or "：" in joined) and any(map(_announcement, texts))


def _long(usual: float) -> float:
    """Return the length above which a single line may hold more than the answer."""
    return 1.15 * usual + 10


def _cut_marked(answer: Answer, source: str) -> None:
    """Cut reasoning, and the tokens that end a turn, unless the source has such tags too."""
    text = answer.text
    if not (_OPENS.search(source) or _CLOSES.search(source)):
        opened, closed = _OPENS.search(text), _CLOSES.search(text)
        is_first = opened and not text[: opened.start()].strip()
        # A chat template may have put the opening tag in the prompt.
        if closed and (is_first or not opened):
            if is_first or text[closed.end() :].strip():
                answer.keep(closed.end(), len(text), REASONING)
        elif is_first:
            answer.keep(len(text), len(text), REASONING)
    if (end := _TURN_END.search(answer.text)) and end[0] not in source and end.start():
        answer.keep(0, end.start())
    if answer.reasons and (tagged := _TAGGED.fullmatch(answer.text)) and tagged[1] not in source:
        answer.keep(*tagged.span(2), REASONING, REASONING)


def _cut_echo(answer: Answer, source: str) -> None:
    """Cut the source, where a model repeats it on a line above its translation."""
    text, quoted = answer.text, source.strip()
    for end, start in _breaks(text):
        head, rest = text[:end], text[start:]
        label = head.strip().removesuffix(quoted) if quoted.count(" ") > 1 else head
        is_repeated = len(label) < min(len(head.strip()), 30) and not _LABEL.match(rest)
        is_labelled = _ORIGINAL.match(head) or _announcement(head)
        is_pair = is_labelled and _announcement(rest) and ":" not in source
        if is_cut := (is_pair or is_repeated) and 0.5 < width(rest) / width(head) < 2:
            answer.keep(start, len(text))
        if is_cut or len(head) > len(quoted):
            return


def _announcement(text: str) -> int:
    """Return where the answer starts, after words such as "Here is the translation:"; or 0."""
    colon = (":" in text or "：" in text) and _COLON.search(text, 0, _LONGEST_PREAMBLE)
    if not colon or not text[colon.end() :].strip():
        return 0
    head = text[: colon.start()].lower()
    if cue("language").fullmatch(bare := head.strip("*# \n")):
        return colon.end() * (len(_COLON.findall(text)) == 1)
    named = cue("translation").search(bare)
    is_label = named and named.end() == len(bare) and len(bare.split()) < 3
    return colon.end() * bool(is_label or (named and cue("opener").search(head)))


def _cut_announced(answer: Answer, source: str) -> None:
    """Cut what only a model would say, even if all say it, unless the source says so too."""
    text = answer.text
    if start := _announcement(text):
        # A prompt may end in "German:", but a source that starts alike has been translated.
        is_inline = not _BREAK.match(text, start)
        colon = _COLON.search(source, 0, _LONGEST_PREAMBLE)
        is_mirrored = colon and is_inline and len(source[: colon.start()].split()) < 3
        is_about_one = cue("translation").search(source.lower()) and is_inline
        is_needed = is_about_one and width(text[start:]) < 0.6 * width(source)
        if not (_announcement(source) or is_mirrored or is_needed):
            answer.keep(start, len(text))
    text = answer.text
    if any(_LABEL.match(source, start) for _, start in _breaks(source)[-_MOST_BREAKS:]):
        return
    for end, start in _breaks(text)[-_MOST_BREAKS:]:
        tail = text[start : start + _LONGEST_PREAMBLE].lower()
        is_labelled = _LABEL.match(tail) or cue("offer").search(tail)
        # One that has announced its answer also signs off, where the source has already ended.
        is_offer = source and answer.reasons and cue("offer").match(tail)
        is_farewell = is_offer and _stops(text[:end]) >= _stops(source)
        if is_farewell or (is_labelled and cue("translation").search(tail)):
            if not cue("translation").search(text[:end].lower()):
                answer.keep(0, end)
            return


def _breaks(text: str) -> list[tuple[int, int]]:
    """Return the span of each gap between two lines of text."""
    gaps: list[tuple[int, int]] = []
    if not ("\n" in text or "  " in text or "\\n" in text):
        return gaps
    for start, end in (found.span() for found in _BREAK.finditer(text.rstrip())):
        if gaps and not text[gaps[-1][1] : start].strip():
            start = gaps.pop()[0]
        gaps.append((start, end))
    return [gap for gap in gaps if gap[0]]


def _aside(text: str) -> int:
    """Return where a remark in brackets starts, or a stray fence; or 0."""
    found = ("```" in text or text.endswith((")", ").", "）"))) and _ASIDE.search(text)
    return found.start() if found else 0


def _colon(text: str, source: str) -> int:
    """Return the end of three words or more before a colon that the source lacks; or 0."""
    colon = None if _COLON.search(source) else _COLON.search(text, 0, _LONGEST_PREAMBLE // 2)
    return colon.end() if colon and text.count(" ", 0, colon.start()) > 1 else 0


def _cut_unshared(found: Sequence[Answer], source: str | None) -> None:
    """Cut the first and last lines that neither the plainer samples nor the source have."""
    lines = {answer: len(_breaks(answer.text)) + 1 for answer in found}
    if not lines:
        return
    usual = median_low(lines.values())
    if source and (wanted := len(_breaks(source)) + 1) < usual:
        for answer in lines:
            _cut_to_source(answer, source, wanted)
        lines = {answer: len(_breaks(answer.text)) + 1 for answer in found}
        usual = median_low(lines[answer] for answer in found)
    elif source and wanted in lines.values() and not source.partition("\n")[0].endswith(":"):
        usual = wanted  # Where most left a line out, it is no note.
    ends = {a: a.text.partition("\n")[0].rstrip("* ").endswith((":", "：")) for a in lines}
    texts = [answer.text for answer in found]
    least = _long(median_low(map(len, texts)))
    for answer, count in lines.items():
        if count == 1 and len(answer.text) <= least:
            continue
        spans = list(_spans(answer.text, source or "", count > usual, ends[answer]))
        most = min(usual, count - 1) if count > 1 else 1
        peers = [
            t for a, t in zip(found, texts, strict=True) if a is not answer and lines[a] <= most
        ]
        # A heading that most wrote is no preamble, unless each of them words it differently.
        is_rare = count > usual or count == 1
        if spans and peers and (is_rare or 3 * len(peers) >= len(found) > 3):
            _cut_to_peers(answer, spans, peers[:: -(-len(peers) // _MOST_PEERS)])


def _cut_to_source(answer: Answer, source: str, wanted: int) -> None:
    """Cut a line that ends in a colon, and a labelled note, if that leaves the source's shape."""
    text, breaks = answer.text, _breaks(answer.text)
    if len(breaks) < wanted:
        return
    start, end = 0, len(text)
    if text[: breaks[0][0]].rstrip("* ").endswith((":", "：")) and not _COLON.search(source):
        start = breaks.pop(0)[1]
    if len(breaks) >= wanted:
        end, after = breaks[wanted - 1]
        if not _LABEL.match(text, after):
            return
    kept = text[start:end]
    if 0.6 < width(kept) / width(source) < 1.7 and _stops(kept) >= _stops(source):
        answer.keep(start, end)


def _spans(text: str, source: str, is_long: bool, is_led: bool) -> Iterator[tuple[int, int]]:
    """Yield the places where an answer could start and end."""
    breaks = _breaks(text)
    starts = [end for _, end in breaks[: _MOST_BREAKS if is_long else is_led]]
    ends = [start for start, _ in breaks[:_MOST_BREAKS] + breaks[-_MOST_BREAKS:] if is_long]
    if not breaks:
        starts.append(_colon(text, source))
    if (aside := _aside(text)) and text[aside] not in source.replace("（", "(（"):
        ends.append(aside)
    for start in sorted({0, *starts}):
        yield from (
            (start, end) for end in sorted({*ends, len(text)}) if 0 < end - start < len(text)
        )


def _cut_to_peers(answer: Answer, spans: list[tuple[int, int]], peers: list[str]) -> None:
    text, theirs = answer.text, list(map(_stems, peers))
    length, stops = median(map(len, peers)), median_low(map(_stops, peers))

    def likeness(own: Stems) -> float:
        return median(overlap(own, other) for other in theirs)

    whole = _stems(text)
    best, chosen = (max(likeness(whole), 0.3), -len(text)), None
    for start, end in spans:
        kept = text[start:end]
        if len(kept) < 0.6 * length or _stops(kept) < stops:
            continue
        # Below several lines, one more is a list's last item, unless it stands apart.
        if "\n" in kept and text[end:].strip("`\n") and not re.match(r"\s*\n\s*\n", text[end:]):
            continue
        own = _stems(kept)
        if start > 2 * _LONGEST_PREAMBLE or declines(text[:start]):
            continue
        if likeness(_stems(text[: min(start, len(kept))])) > likeness(own) / 2:
            continue  # The answer came first, and this is an alternative.
        edges = (_stems(edge) - own for edge in (text[:start], text[end:]))
        if any(3 * median(len(edge & other) for other in theirs) > len(edge) for edge in edges):
            continue
        # Within a line, a colon is usually the text's own.
        is_inline = start and _COLON.match(text, start - 1) and not _BREAK.match(text, start)
        if is_inline and (
            likeness(own) < 0.6 or 2 * sum(map(bool, map(_COLON.search, peers))) >= len(peers)
        ):
            continue
        if (merit := (likeness(own), -len(kept))) > best:
            best, chosen = merit, (start, end)
    if chosen:
        answer.keep(*chosen)


def _literals(text: str) -> set[str]:
    """Return the numbers and placeholders, which a translation takes over as they are."""
    return {*PLACEHOLDER.findall(text), *re.findall(r"\d{2,}", text)}


def _stems(text: str) -> Stems:
    return stems(tokenize(text).keys)


def _stops(text: str) -> int:
    """Count the sentences and lines, roughly."""
    return len(_STOP.findall(text))
