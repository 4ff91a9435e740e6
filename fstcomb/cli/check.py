"""``fstcomb check``."""

import json
from typing import Any

import click

from fstcomb.cli.flags import encoding_option, jobs_option, subcommand
from fstcomb.cli.parser_option import parser_option
from fstcomb.syntax.checking import check
from fstcomb.text.output import text_output


@subcommand("check", "fstcomb check combined.txt")
@click.argument("file")
@parser_option
@click.option("--rules", metavar="FILE", help="Use your own copy of grammars/english.toml.")
@click.option("--json", "as_json", is_flag=True, help="Print an object for each line or tree.")
@encoding_option
@jobs_option
def command(file: str, as_json: bool, **options: Any) -> None:
    """Find faults of grammar in English text, and print each as LINE: feature: words.

    FILE holds plain text, Penn brackets or CoNLL-U; - is stdin. Text is parsed by --parser, or else
    by an installed English model of spaCy, or else by Link Grammar.
    """
    with text_output("-") as output:
        for line, faults in check(file, **options):
            if as_json:
                record = {"line": line, "errors": [fault._asdict() for fault in faults]}
                print(json.dumps(record, ensure_ascii=False), file=output)
            else:
                for fault in faults:
                    print(f"{line}: {fault.feature}: {' '.join(fault.words)}", file=output)
