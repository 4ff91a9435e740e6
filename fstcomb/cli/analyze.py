"""``fstcomb analyze``."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import click

from fstcomb.cli.flags import encoding_option, jobs_option, output_option, subcommand
from fstcomb.text.output import text_output
from fstcomb.translation.trees.analysis import parser_analysis

_TITLES = {
    "parsers": "Parsers",
    "coverage": "Coverage",
    "agreement": "Agreement: labelled bracket F1",
    "complementarity": "Complementarity: percent of the row's rules that the column lacks",
}


@subcommand(
    "analyze",
    "fstcomb analyze zh-en input.zh\nfstcomb analyze --trees berkeley.ptb --trees stanza.conllu",
)
@click.argument("paths", metavar="[DIR INPUT]", nargs=-1)
@click.option(
    "--trees",
    multiple=True,
    metavar="FILE",
    help="Instead of DIR and INPUT: compare two or more files of Penn brackets or CoNLL-U.",
)
@click.option("--json", "as_json", is_flag=True, help="Print one object.")
@output_option
@encoding_option
@jobs_option
def command(as_json: bool, output: str, **options: Any) -> None:
    """Compare the parsers of the tree translator in DIR, and their rules' use on INPUT."""
    findings = parser_analysis(**options)
    with text_output(output) as stream:
        text = json.dumps(findings, ensure_ascii=False) if as_json else "\n\n".join(_text(findings))
        print(text, file=stream)


def _text(findings: Mapping[str, Any]) -> Iterator[str]:
    numbers = [str(number) for number, _ in enumerate(findings["parsers"], 1)]
    for key, title in _TITLES.items():
        if not (entries := findings.get(key)):
            continue
        if isinstance(entries[0], dict):
            rows = [list(entries[0]), *(entry.values() for entry in entries)]
        else:
            rows = [numbers, *entries]
        if key != "coverage":
            rows = [[number, *row] for number, row in zip(["", *numbers], rows, strict=True)]
        yield "\n".join([title, *_aligned([list(map(_cell, row)) for row in rows])])


def _cell(value: object) -> str:
    if isinstance(value, list):
        return "+".join(map(str, value))
    return format(value, {float: ".2f", int: ","}.get(type(value), ""))


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.rjust, row, widths)) for row in rows]
