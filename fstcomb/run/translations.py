"""What a translator writes for each line, and where."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from typing import Any, NamedTuple, Self

from tqdm import tqdm

from fstcomb.formats.models.typed import typed
from fstcomb.formats.translations.nbest import entry_line
from fstcomb.formats.translations.trace import segment_xml, spelled_number, trace_output
from fstcomb.methods.glass_box.tracing import DecodingJob, Engine
from fstcomb.text.output import text_output
from fstcomb.wfst.archive import Entry, segment_key, write_archive
from fstcomb.wfst.arcs import ArcTable
from fstcomb.wfst.lattice import Lattice, from_table, to_table

_LATTICE_PATHS = 100
_SURPLUS = 4  # A list that a user asks for should seldom come short.


class Written(NamedTuple):
    """One segment's part of each output."""

    lines: str
    trace: str
    lattice: Lattice | None

    def to_json(self) -> list[Any]:
        return [self.lines, self.trace, self.lattice and to_table(self.lattice).to_json()]

    @classmethod
    def from_json(cls, stored: list[Any]) -> Self:
        lines, trace, table = stored
        lattice = None if table is None else from_table(ArcTable.from_json(table))
        return cls(typed(str, lines), typed(str, trace), lattice)


class Outputs(NamedTuple):
    text: str = "-"
    trace: str | None = None
    lattices: str | None = None
    nbest: int | None = None
    as_trees: bool = False

    @property
    def files(self) -> list[str]:
        return [path for path in (self.text, self.trace, self.lattices) if path]

    def of_segment(self, engine: Engine, numbered: tuple[int, Any]) -> Written:
        (number, segment), count = numbered, self.nbest
        paths = max(_SURPLUS * count if count else 1, _LATTICE_PATHS * bool(self.lattices))
        request = DecodingJob(count or 1, paths, bool(self.trace), self.as_trees)
        source, hypotheses, lattice, trees = engine(segment, request)
        lines = []
        for rank, (text, _, cost, scores) in enumerate(hypotheses):
            text = trees[rank] if trees else text
            features = zip(engine.features, map(spelled_number, scores), strict=True)
            score = f"{0 - (cost or 0):.4f}"
            lines.append(entry_line(number, text, features, score) if count else text + "\n")
        trace = segment_xml(number, source, hypotheses) if self.trace else ""
        return Written("".join(lines), trace, lattice if self.lattices else None)

    def write(self, results: Iterable[Written], name: str, features: list[str]) -> None:
        """``name`` and ``features`` are the engine's, for the trace."""
        with ExitStack() as stack:
            stream = stack.enter_context(text_output(self.text))
            if self.trace:
                trace = stack.enter_context(trace_output(self.trace, name, features))
            shown = tqdm(
                results, unit=" lines", delay=2, leave=False, disable=stream.isatty() or None
            )

            def entries() -> Iterator[Entry]:
                for number, written in enumerate(shown, 1):
                    stream.write(written.lines)
                    if self.trace:
                        trace.write(written.trace)
                    if written.lattice:
                        yield segment_key(number), written.lattice

            if self.lattices:
                write_archive(self.lattices, entries())
            else:
                list(entries())
