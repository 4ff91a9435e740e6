"""Term lists, with a term a line, and glossaries, with a source term and its translations."""

from collections import defaultdict

from fstcomb.errors import InputError, warn
from fstcomb.formats.paths import extension
from fstcomb.formats.tables.separators import records
from fstcomb.text.files import TextFile, read_lines


def read_terms(path: str, encoding: str | None) -> list[str]:
    return [term for line in read_lines(path, encoding) if (term := line.strip())]


def read_glossary(path: str, encoding: str | None) -> dict[str, list[str]]:
    entries: dict[str, list[str]] = defaultdict(list)
    for record in records(TextFile(path, encoding), "," if extension(path) == ".csv" else "\t"):
        cells = [cell.strip() for cell in record.cells if cell.strip()]
        if len(cells) == 1:
            raise InputError(
                f"{path}, line {record.line}: {cells[0]!r} has no translation\n"
                "Write the source term, a tab, and the translation; or save the glossary as .csv."
            )
        if cells:
            entries[cells[0]] += cells[1:]
    if not entries:
        warn(f"the glossary {path} is empty")
    return entries
