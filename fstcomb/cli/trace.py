"""``fstcomb trace``."""

import click

from fstcomb.cli.flags import encoding_option, output_option
from fstcomb.formats.translations.trace import segment_xml, trace_output
from fstcomb.methods.glass_box.conversion import load_traces
from fstcomb.methods.glass_box.counts import StoredCounts
from fstcomb.methods.glass_box.lexicon import word_links
from fstcomb.text.files import read_lines
from fstcomb.translation.model import TranslationModel


@click.command("trace")
@click.argument("folder", metavar="DIR")
@click.argument("text", metavar="INPUT")
@click.argument("translation", metavar="OUTPUT", type=click.Path(dir_okay=False, allow_dash=True))
@output_option
@encoding_option
def command(folder: str, text: str, translation: str, output: str, encoding: str | None) -> None:
    """Convert an engine's OUTPUT for INPUT, a Moses n-best list or plain text, to an XML trace.

    Where it has no phrase spans, it is aligned with the help of the translator in DIR.
    """
    model, lines = TranslationModel.open(folder), list(read_lines(text, encoding))
    links = word_links(StoredCounts(model.store, folder))
    [(engine, segments)] = load_traces([translation], lines, model, links, encoding)
    with trace_output(output, engine) as stream:
        for number, segment in enumerate(segments):
            stream.write(segment_xml(number, segment.words, segment.hypotheses))
