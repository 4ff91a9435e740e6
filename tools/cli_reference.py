"""Write docs/cli.md from the commands' own help. Usage: python tools/cli_reference.py"""

import inspect
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import click

from fstcomb.cli import main

PAGE = Path(__file__).parent.parent / "docs" / "cli.md"
_INTRODUCTION = """# The command line

Results go to stdout or `-o`, and all else to stderr. `-` is stdin. A file appears whole or not at
all. The exit status is 0 for success, 1 for bad input or a failed run, 2 for bad usage, and 130
after Ctrl-C. Every command and flag keeps working in later releases.

`python tools/cli_reference.py` writes this page from each command's `--help`.
"""
_SHARED_BY = 3

Option = tuple[str, str]


def commands(group: click.Group, prefix: str = "") -> Iterator[tuple[str, click.Command]]:
    context = click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        if isinstance(command, click.Group):
            yield from commands(command, f"{prefix}{name} ")
        elif command:
            yield prefix + name, command


def options(command: click.Command) -> list[Option]:
    flags = (each for each in command.params if isinstance(each, click.Option))
    records = (each.get_help_record(click.Context(command)) for each in flags)
    return [record for record in records if record]


def table(rows: list[Option]) -> str:
    lines = (f"| `{flags}` | {' '.join(meaning.split())} |" for flags, meaning in rows)
    cells = (re.sub(r"(?<=\S)\|(?=\S)", r"\\|", line) for line in lines)
    return "\n".join(["| option | meaning |", "|---|---|", *cells])


def page() -> str:
    found = dict(commands(main))
    uses = Counter(option for command in found.values() for option in options(command))
    # A flag that means two things is explained under each command.
    meanings = Counter(flags for (flags, _), count in uses.items() if count >= _SHARED_BY)
    shared = [o for o, count in uses.items() if count >= _SHARED_BY and meanings[o[0]] == 1]
    blocks = [_INTRODUCTION.rstrip()]
    for name, command in found.items():
        usage = " ".join(command.collect_usage_pieces(click.Context(command))[1:])
        blocks += [
            f"## `{name} {usage}`",
            inspect.cleandoc(command.help or "").replace("\b\n", "  "),
        ]
        if own := [option for option in options(command) if option not in shared]:
            blocks.append(table(own))
        names = [re.search(r"--[\w-]+", o[0]) for o in options(command) if o in shared]
        if names:
            listed = ", ".join(f"`{match[0]}`" for match in names if match)
            blocks.append(f"[Shared options](#shared-options): {listed}.")
    return "\n\n".join([*blocks, "## Shared options", table(shared)]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
