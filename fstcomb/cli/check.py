"""``fstcomb check``."""

import json
from collections.abc import Iterator

import click

from fstcomb.cli.flags import encoding_option, jobs_option
from fstcomb.cli.parser_option import parser_option
from fstcomb.syntax.checker import Checker, english_checker
from fstcomb.syntax.parsers import Parser, english_parser
from fstcomb.syntax.parses import Parse, holds_trees, read_parses
from fstcomb.text.files import TextFile
from fstcomb.text.output import text_output


@click.command()
@click.argument("file")
@parser_option
@click.option("--rules", metavar="FILE", help="Use your own copy of grammars/english.toml.")
@click.option("--json", "as_json", is_flag=True, help="Print an object for each line or tree.")
@encoding_option
@jobs_option
def command(
    file: str,
    parser: str | None,
    rules: str | None,
    as_json: bool,
    encoding: str | None,
    jobs: int | None,
) -> None:
    """Find faults of grammar in English text, and print each as LINE: feature: words.

    FILE holds plain text, Penn brackets or CoNLL-U; - is stdin. Text is parsed by --parser, or else
    by an installed English model of spaCy, or else by Link Grammar.
    """
    parses = _parses(TextFile(file, encoding), parser, jobs)
    checker = Checker(rules) if rules else english_checker()
    with text_output("-") as output:
        for line, parse in parses:
            faults = checker.faults(parse.tree)
            if as_json:
                record = {"line": line, "errors": [fault._asdict() for fault in faults]}
                print(json.dumps(record, ensure_ascii=False), file=output)
            else:
                for fault in faults:
                    print(f"{line}: {fault.feature}: {' '.join(fault.words)}", file=output)


def _parses(file: TextFile, name: str | None, jobs: int | None) -> Iterator[tuple[int, Parse]]:
    parser = Parser(name) if name else None
    if holds_trees(file):
        return read_parses(file)
    return enumerate((parser or english_parser()).parse(file, jobs=jobs), 1)
