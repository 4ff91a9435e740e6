"""Synchronous grammars as Moses, Joshua and cdec write them."""

import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from fstcomb.errors import InputError
from fstcomb.formats.annotations.pharaoh import format_links
from fstcomb.formats.models.phrase_table import (
    PLAIN_LABEL,
    Gap,
    Symbols,
    TranslationRule,
    escape_word,
    format_phrase_pair,
    format_probabilities,
    parse_phrase_pair,
    parse_rule_links,
    parse_score,
    split_fields,
    unescape_word,
)
from fstcomb.text.files import read_lines
from fstcomb.text.output import text_output

_LABEL = re.compile(r"\[(\S+)\]")
_MOSES_GAP = re.compile(r"\[(\S+?)\]\[(\S+)\]")
_INDEXED_GAP = re.compile(r"\[(?:(\S+),)?([0-9]+)\]")
_TREE_MARKUP = re.compile(r"\(\S+|\)")


def read_rules(path: str | Path) -> Iterator[TranslationRule]:
    """Read a phrase table or a grammar, in the format that its first rule shows."""
    parse = None
    for number, line in enumerate(read_lines(path), 1):
        if line.strip() and not (line.startswith("#") and "|||" not in line):
            parse = parse or _parser_for(split_fields(line))
            yield parse(line, f"{path}, line {number}")


def write_rules(
    rules: Iterable[TranslationRule], destination: str | Path, style: str, *, verbatim: bool = False
) -> None:
    """Write rules in one of ``STYLES``. Only cdec's keeps the names of scores.

    With ``verbatim``, a word that has escapes already is not escaped again.
    """
    lines = (STYLES[style](rule) + "\n" for rule in rules)
    with text_output(destination) as stream:
        stream.writelines((line.replace("&amp;", "&") for line in lines) if verbatim else lines)


def glue_rules(labels: Iterable[str]) -> Iterator[TranslationRule]:
    """Yield the rules by which Moses and Joshua string phrases with these labels together."""
    goal = Gap("GOAL", 0)
    for gap in (Gap(label, 1) for label in labels):
        yield TranslationRule((goal, gap), (goal, gap), {"glue": 1.0}, (), goal.label)
    for side in [("<s>",), (goal, "</s>")]:
        yield TranslationRule(side, side, {"glue": 0.0}, ((len(side) - 1,) * 2,), goal.label)


def _parser_for(fields: list[str]) -> Callable[[str, str], TranslationRule]:
    if len(fields) > 2 and _LABEL.fullmatch(fields[0]):
        return _parse_indexed
    ends = [(side.split() or [""])[-1] for side in fields[:2]]
    if all(map(_LABEL.fullmatch, ends)):
        return _parse_moses
    is_tree = re.fullmatch(r"\([^\s()]+ .*\S\)", fields[0])
    return _parse_tree if is_tree and len(fields) > 2 and "=" in fields[2] else parse_phrase_pair


def _parse_moses(line: str, place: str) -> TranslationRule:
    flat = parse_phrase_pair(line, place)
    upper, lower = (side.split() or [""] for side in split_fields(line)[:2])
    labels = _LABEL.fullmatch(upper.pop()), _LABEL.fullmatch(lower.pop())
    if not (labels[0] and labels[1]):
        raise InputError(f"{place}: a side has no label\nEnd each side with one, such as [X].")
    gaps: dict[int, Gap] = {}
    for position, field in enumerate(upper):
        if match := _MOSES_GAP.fullmatch(field):
            gaps[position] = Gap(_telling_label(match[1], match[2]), len(gaps))
    linked = {j: gaps[i] for i, j in flat.links if i in gaps}
    if sorted(linked) != [j for j, field in enumerate(lower) if _MOSES_GAP.fullmatch(field)]:
        raise _unpaired(place)
    source = tuple(gaps.get(i, word) for i, word in enumerate(flat.source[:-1]))
    target = tuple(linked.get(j, word) for j, word in enumerate(flat.target[:-1]))
    links = tuple(link for link in flat.links if link[0] not in gaps)
    label = _telling_label(labels[0][1], labels[1][1])
    return _checked(TranslationRule(source, target, flat.scores, links, label), place)


def _telling_label(source: str, target: str) -> str:
    return unescape_word(source if target == PLAIN_LABEL else target)


def _parse_tree(line: str, place: str) -> TranslationRule:
    """Read one of cdec's tree-to-string rules as a rule over the tree's leaves."""
    tree, *rest = split_fields(line)
    root = "".join(tree.split()[:1]).removeprefix("(")
    return _parse_indexed(" ||| ".join([f"[{root}]", _TREE_MARKUP.sub(" ", tree), *rest]), place)


def _parse_indexed(line: str, place: str) -> TranslationRule:
    fields = split_fields(line)
    if len(fields) < 3 or not (label := _LABEL.fullmatch(fields[0])):
        raise InputError(
            f"{place}: this is not a rule\nWrite it as: [X] ||| source ||| target ||| scores"
        )
    gaps: dict[str, Gap] = {}
    source: list[str | Gap] = []
    for field in fields[1].split():
        if match := _LABEL.fullmatch(field):
            indexed = _INDEXED_GAP.fullmatch(field)
            name = unescape_word((indexed[1] or PLAIN_LABEL) if indexed else match[1])
            source.append(gap := Gap(name, len(gaps)))
            if gaps.setdefault(indexed[2] if indexed else str(len(gaps) + 1), gap) is not gap:
                raise _unpaired(place)
        else:
            source.append(unescape_word(field))
    target = tuple(
        gaps.get(m[2], Gap("", -1)) if (m := _INDEXED_GAP.fullmatch(f)) else unescape_word(f)
        for f in fields[2].split()
    )
    scores = {}
    for column, field in enumerate("".join(fields[3:4]).split()):
        name, _, value = field.rpartition("=")
        # Columns without names are costs.
        scores[name or f"tm{column}"] = parse_score(value, place) * (1 if name else -1)
    links = parse_rule_links("".join(fields[4:5]), tuple(source), target, place)
    rule = TranslationRule(tuple(source), target, scores, links, unescape_word(label[1]))
    return _checked(rule, place)


def _checked(rule: TranslationRule, place: str) -> TranslationRule:
    if not rule.source:
        raise InputError(f"{place}: the source side is empty\nGive it a word or a nonterminal.")
    upper, lower = (sorted(s.number for s in side if isinstance(s, Gap)) for side in rule[:2])
    if upper != lower:
        raise _unpaired(place)
    return rule


def _unpaired(place: str) -> InputError:
    return InputError(
        f"{place}: the two sides' nonterminals do not pair up\n"
        "Each needs one partner: by its index, or in a Moses table by a link."
    )


def _spelled(side: Symbols, gap: str) -> str:
    return " ".join(
        gap.format(escape_word(s.label), s.number + 1) if isinstance(s, Gap) else escape_word(s)
        for s in side
    )


def _format_moses(rule: TranslationRule) -> str:
    gaps = [(rule.source.index(s), j) for j, s in enumerate(rule.target) if isinstance(s, Gap)]
    source, target = (_spelled(side, "[X][{}]") for side in rule[:2])
    return (
        f"{source} [X] ||| {target} [{escape_word(rule.label)}] ||| {format_probabilities(rule)}"
        f" ||| {format_links(sorted([*rule.links, *gaps]))}"
    )


def _format_indexed(rule: TranslationRule, scores: Iterable[str]) -> str:
    sides = (_spelled(side, "[{},{}]") for side in rule[:2])
    links = [format_links(rule.links)] if rule.links else []
    return " ||| ".join([f"[{escape_word(rule.label)}]", *sides, " ".join(scores), *links])


STYLES: dict[str, Callable[[TranslationRule], str]] = {
    "phrases": format_phrase_pair,
    "moses": _format_moses,
    "joshua": lambda rule: _format_indexed(rule, (f"{0 - s:.6g}" for s in rule.scores.values())),
    "cdec": lambda rule: _format_indexed(rule, (f"{n}={s:.6g}" for n, s in rule.scores.items())),
}
