"""A builder's automata for every segment of some files."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from fstcomb.build.combination import by_paraphrase, network, paraphrases
from fstcomb.build.segment import PreparedSegment
from fstcomb.build.spelled_network import text_networks
from fstcomb.combining.combiner import Combiner
from fstcomb.errors import UsageError, warn
from fstcomb.formats.models.text_network import is_text_network, read_networks, write_networks
from fstcomb.formats.translations.plf import format_lattice
from fstcomb.methods.network.estimation import VOTE_WEIGHT
from fstcomb.methods.paraphrase.export import table_lines, tables_in
from fstcomb.parallel import ordered_map
from fstcomb.run.assembly import assembled
from fstcomb.run.automata import chosen_format, write_automata
from fstcomb.run.files import take_corpus
from fstcomb.run.workers import with_progress
from fstcomb.text.output import text_output
from fstcomb.text.segments import Segment
from fstcomb.wfst.archive import SegmentId, segment_key, selected

Builder = Callable[[PreparedSegment], Any]


def build_files(
    builder: Builder,
    paths: list[str],
    output: str,
    to: str | None,
    segment: str | None,
    **options: Any,
) -> None:
    """``options`` are the keywords of ``read`` and of ``combine``."""
    form = chosen_format(output, to)
    if builder is paraphrases:
        options = by_paraphrase(options)
        builder = tables_in if form in ("moses", "backbones") else builder
    elif builder is network and form == "cn":
        builder, options["splice"] = text_networks, "free"  # Bins cannot say what is witnessed.
    if builder not in (network, text_networks) or not any(map(is_text_network, paths)):
        entries = _built(builder, paths, segment, options)
    elif len(paths) == 1 and builder is network:
        if any(options[name] for name in options.keys() - {"encoding", "jobs", "well_formed"}):
            warn(f"{paths[0]} is compiled as it stands, so options for building have no effect")
        entries = selected(read_networks(paths[0], options["encoding"], VOTE_WEIGHT), segment)
    else:
        raise UsageError("text networks are compiled one file at a time, to FSTs")
    if builder is text_networks:
        write_networks(entries, output)
    elif builder is tables_in or (builder is network and form in ("plf", "plf-moses")):
        values = (value for _, value in entries)
        lattices = (format_lattice(value, moses=form == "plf-moses") for value in values)
        lines = lattices if builder is network else table_lines(values, form == "moses")
        with text_output(output) as stream:
            stream.writelines(line + "\n" for line in lines)
    else:
        write_automata(entries, output, to, None)


def _built(
    builder: Builder, paths: list[str], segment: str | None, options: dict[str, Any]
) -> Iterable[tuple[SegmentId, Any]]:
    jobs, encoding, corpus = options.pop("jobs"), options["encoding"], take_corpus(paths, options)
    keyed = ((segment_key(n, s.id if corpus.has_ids else None), s) for n, s in enumerate(corpus, 1))
    task = partial(_build, builder, assembled(corpus, options, encoding).combiner)
    return with_progress(ordered_map(task, selected(keyed, segment), jobs), len(corpus))


def _build(
    builder: Builder, run: Combiner, keyed: tuple[SegmentId, Segment]
) -> tuple[SegmentId, Any]:
    return keyed[0], builder(PreparedSegment(keyed[1], run.model, run.constraints))
