"""Excel and OpenDocument workbooks, through calamine."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path

from fstcomb.errors import InputError, listed, missing_extra, warn
from fstcomb.formats.paths import extension
from fstcomb.text.blocks import file_name, read_blocks
from fstcomb.text.files import TextFile

WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


class Sheet(TextFile):
    """A workbook's fullest visible sheet as CSV."""

    def __init__(self, path: str | Path) -> None:
        self.path, self.name, self.is_large = path, file_name(path), False
        try:
            from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum
        except ImportError:
            raise missing_extra(f"the workbook {path} needs python-calamine", "excel") from None
        try:
            book = CalamineWorkbook.from_filelike(io.BytesIO(b"".join(read_blocks(path))))
            sheets = {
                each.name: book.get_sheet_by_name(each.name).to_python(skip_empty_area=False)
                for each in book.sheets_metadata
                if each.visible == SheetVisibleEnum.Visible
            }
        except CalamineError as error:
            raise InputError(
                f"{self.name} cannot be opened as a workbook ({error})\n"
                "Save it again without a password, or as CSV."
            ) from None
        sizes = {
            name: sum(len(str(c)) for row in rows for c in row) for name, rows in sheets.items()
        }
        chosen = max(sizes, key=sizes.__getitem__, default="")
        if others := [repr(name) for name in sizes if sizes[name] and name != chosen]:
            warn(
                f"{self.name}: the sheet {chosen!r} is read, and not {listed(others)}; "
                "to read another, save it as a file of its own"
            )
        self._rows = sheets.get(chosen, [])

    def _batches(self) -> Iterator[list[str]]:
        for row in self._rows:
            line = io.StringIO()
            csv.writer(line, quoting=csv.QUOTE_ALL, lineterminator="").writerow(map(_shown, row))
            yield line.getvalue().split("\n")


def opened(path: str | Path, encoding: str | None) -> TextFile:
    """Open a text file or a workbook. Some programs give CSV a workbook's extension."""
    is_workbook = extension(path) in WORKBOOKS and next(read_blocks(path), b"").startswith(
        (b"PK", b"\xd0\xcf")
    )
    return Sheet(path) if is_workbook else TextFile(path, encoding)


def _shown(cell: object) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell).replace("\r\n", "\n")
