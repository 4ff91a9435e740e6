"""Write docs/cli.md from the commands' own help. Usage: python tools/cli_reference.py"""

import inspect
import re
import textwrap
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


def groups(command: click.Command) -> dict[str, list[Option]]:
    """The options under each title of the command's help."""
    found = {group.title: group.options for group in getattr(command, "option_groups", ())}
    found = found or {"": [each for each in command.params if isinstance(each, click.Option)]}
    context = click.Context(command)
    return {
        title: [record for each in flags if (record := each.get_help_record(context))]
        for title, flags in found.items()
    }


def options(command: click.Command) -> list[Option]:
    return [option for listed in groups(command).values() for option in listed]


def table(rows: list[Option], title: str) -> str:
    lines = (f"| `{flags}` | {' '.join(meaning.split())} |" for flags, meaning in rows)
    cells = (re.sub(r"(?<=\S)\|(?=\S)", r"\\|", line) for line in lines)
    return "\n".join([f"| {title or 'Options'} | meaning |", "|---|---|", *cells])


def page() -> str:
    found = dict(commands(main))
    uses = Counter(option for command in found.values() for option in options(command))
    # A flag that means two things is explained under each command.
    meanings = Counter(flags for (flags, _), count in uses.items() if count >= _SHARED_BY)
    shared = [o for o, count in uses.items() if count >= _SHARED_BY and meanings[o[0]] == 1]
    blocks = [_INTRODUCTION.rstrip()]
    homes: dict[Option, str] = {}
    for name, command in found.items():
        usage = " ".join(command.collect_usage_pieces(click.Context(command))[1:])
        about, _, example = inspect.cleandoc(command.help or "").partition("\n\n\b\nExample:\n")
        blocks += [f"## `{name} {usage}`", about.replace("\b\n", "  ")]
        if example:
            blocks.append(f"```text\n{textwrap.dedent(example)}\n```")
        links = []
        for title, listed in groups(command).items():
            if own := [option for option in listed if option not in shared]:
                blocks.append(table(own, title))
            for option in (option for option in listed if option in shared):
                homes[option] = homes.get(option) or title
                links.append("`{}`".format(re.search(r"--[\w-]+", option[0])[0]))
        if links:
            blocks.append(f"[Shared options](#shared-options): {', '.join(links)}.")
    blocks.append("## Shared options")
    for title in dict.fromkeys(homes.values()):
        blocks.append(table([option for option in homes if homes[option] == title], title))
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
