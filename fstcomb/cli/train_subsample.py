"""``fstcomb train subsample``."""

from pathlib import Path

import click

from fstcomb.cli.flags import encoding_option
from fstcomb.errors import InputError
from fstcomb.methods.glass_box.subsampling import subsampled
from fstcomb.text.files import TextFile, read_lines
from fstcomb.text.output import text_output


@click.command("subsample")
@click.argument("source", metavar="SRC")
@click.argument("target", metavar="TGT")
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@click.option(
    "-o", "--output", nargs=2, required=True, metavar="SRC TGT", help="The two files to write."
)
@click.option(
    "--count",
    type=click.IntRange(min=1),
    default=20,
    show_default=True,
    metavar="N",
    help="How many pairs are enough for one n-gram.",
)
@encoding_option
def command(
    source: str,
    target: str,
    inputs: tuple[str, ...],
    output: tuple[str, str],
    count: int,
    encoding: str | None,
) -> None:
    """Keep the pairs of a bitext that cover the n-grams of each INPUT, a text to be translated."""
    if (
        len(
            {Path(path).resolve() for path in output}
            - {Path(source).resolve(), Path(target).resolve()}
        )
        < 2
    ):
        raise click.UsageError("the outputs need two files of their own")
    files = TextFile(source, encoding), TextFile(target, encoding)
    sizes = [file.count_lines() for file in files]
    total = min(lines for lines, _ in sizes)
    if any(lines - blank > total for lines, blank in sizes):
        raise InputError(
            f"{source} has {sizes[0][0]:,} lines, and {target} {sizes[1][0]:,}\n"
            "Each file needs one line per sentence."
        )
    lines = (line for path in inputs for line in read_lines(path, encoding))
    kept = 0
    with text_output(output[0]) as sources, text_output(output[1]) as targets:
        for upper, lower in subsampled(zip(*files, strict=False), lines, count):
            sources.write(upper + "\n")
            targets.write(lower + "\n")
            kept += 1
    click.echo(f"kept {kept:,} of {total:,} pairs", err=True)
