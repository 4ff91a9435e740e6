"""Term lists, with a term a line, and glossaries as people and translation services export them."""

import re
from collections import defaultdict
from collections.abc import Sequence

from fstcomb.errors import InputError, warn
from fstcomb.formats.foreign import refuse_foreign
from fstcomb.formats.paths import extension
from fstcomb.formats.tables.headings import kind_of, plain_words
from fstcomb.formats.tables.separators import Record, records
from fstcomb.formats.tables.workbooks import opened
from fstcomb.text.files import TextFile, read_lines
from fstcomb.text.languages import language_code
from fstcomb.text.tokens import is_blank

_TITLE_ROWS = 10
_SOURCE = re.compile(r"(source|src|original)( (term|text|word|phrase)s?)?|terms?")
_TARGET = re.compile(
    r"(target|tgt|translation|translated|preferred|alternative|synonym)s?"
    r"( (term|text|word|phrase|translation)s?)?( \d+)?"
)
_NOTE = re.compile(r"pos|part of speech|description|definition|context|example|case sensitive")


def read_terms(path: str, encoding: str | None) -> list[str]:
    return [line.strip() for line in read_lines(path, encoding) if not is_blank(line)]


def read_glossary(path: str, encoding: str | None, lang: str | None = None) -> dict[str, list[str]]:
    """Return each source term's translations. ``lang`` chooses among several languages."""
    file = opened(path, encoding)
    if (head := file.head(5)) and head[0].startswith("<"):
        refuse_foreign(file, head)
    separator = "\t" if type(file) is TextFile and extension(path) != ".csv" else ","
    rows = [record for record in records(file, separator) if record.filled]
    wanted = lang and (language_code(lang) or lang)
    if header := _header(rows):
        rows = [row for row in rows if row.line > header.line and row.cells != header.cells]
        source, targets = _columns(header, wanted, file)
        for column, cell in enumerate(header.cells):
            if re.fullmatch(r"(target|tgt) (lang|language|locale)( code)?", plain_words(cell)):
                rows = _in_language(rows, column, wanted, file)
        entries = _entries([[_cell(row, c) for c in (source, *targets)] for row in rows])
    else:
        entries = _entries(_bare_rows(rows, wanted, file))
    if not entries:
        warn(f"the glossary {path} is empty" + f" for the language {lang}" * bool(rows and lang))
    return entries


def _header(rows: Sequence[Record]) -> Record | None:
    """Find a row that names a source and a target, or two languages, below any titles."""
    for position, row in enumerate(rows[:_TITLE_ROWS]):
        names = [plain_words(cell) for cell in row.filled]
        sides = [bool(_SOURCE.fullmatch(name) or _TARGET.fullmatch(name)) for name in names]
        languages = {_language(cell) for cell in row.filled} - {None}
        # "German, Deutsch" is an entry, and so is any row that ends in two codes as the next does.
        is_entry = any(map(_has_codes, rows[position + 1 : position + 2])) and not any(sides)
        if sum(sides) + len(languages) > 1 and not _has_codes(row) and not is_entry:
            is_first = all(len(above.filled) < len(names) for above in rows[:position])
            return row if is_first or sum(sides) > 1 else None
    return None


def _columns(header: Record, wanted: str | None, file: TextFile) -> tuple[int, list[int]]:
    names = [plain_words(cell) for cell in header.cells]
    languages = {c: code for c, cell in enumerate(header.cells) if (code := _language(cell))}
    sources = [c for c, name in enumerate(names) if _SOURCE.fullmatch(name)][:1]
    targets = [c for c, name in enumerate(names) if _TARGET.fullmatch(name)]
    targets = targets or [c for c, code in languages.items() if code == wanted]
    if not targets:
        first = languages[min(languages)] if languages and not sources else None
        targets = [c for c, code in languages.items() if code != first]
        codes = list(dict.fromkeys(languages.values()))
        if wanted or len({languages[c] for c in targets}) != 1:
            raise file.error(
                header.line,
                f"cannot tell which column has the translations; the languages: {', '.join(codes)}",
                'Give the outputs\' language with --lang, or head its column "target".',
            )
    others = [c for c in range(len(names)) if c not in targets and not _is_note(header.cells[c])]
    if not (sources := sources or [c for c in languages if c not in targets] or others):
        raise file.error(header.line, "no column has the source terms", 'Head one "source".')
    return sources[0], targets


def _bare_rows(rows: Sequence[Record], wanted: str | None, file: TextFile) -> list[list[str]]:
    """Without a header, a row is a term and its translations, or has DeepL's two languages."""
    start = next((n for n, row in enumerate(rows[:_TITLE_ROWS]) if len(row.filled) > 1), 0)
    if start:
        warn(f"{file.name}: what is above line {rows[start].line} is skipped as a title")
    rows = rows[start:]
    if lone := next((row for row in rows if len(row.filled) == 1), None):
        raise InputError(
            f"{file.name}, line {lone.line}: {lone.filled[0]!r} has no translation\n"
            "Write the source term, a tab, and the translation; or put a comma there, in a .csv."
        )
    if sum(map(_has_codes, rows)) * 2 <= len(rows):
        return [row.filled for row in rows]
    margin = min(next(c for c, cell in enumerate(row.cells) if cell.strip()) for row in rows)
    rows = [row._replace(cells=row.cells[margin:]) for row in rows]
    return [[_cell(row, 0), _cell(row, 1)] for row in _in_language(rows, 3, wanted, file)]


def _in_language(
    rows: Sequence[Record], column: int, wanted: str | None, file: TextFile
) -> list[Record]:
    codes = [language_code(_cell(row, column).rstrip(".")) or _cell(row, column) for row in rows]
    if len(named := sorted(set(codes) - {""})) > 1 and not wanted:
        raise InputError(
            f"{file.name} has translations into {', '.join(named)}\nChoose one with --lang."
        )
    return [
        row for row, code in zip(rows, codes, strict=True) if not wanted or code in ("", wanted)
    ]


def _has_codes(row: Record) -> bool:
    """Tell whether a row is two terms, and then their languages' codes."""
    terms, codes = row.filled[:2], row.filled[2:4]
    are_codes = len(codes) == 2 and all(len(code) < 8 and language_code(code) for code in codes)
    return are_codes and not any(map(_language, terms))


def _language(heading: str) -> str | None:
    """Read headings such as "German", "de-DE", "German (Germany)" and "Term [de]"."""
    tagged = re.fullmatch(
        r"(?i)(?:term|source|target)\s*[\[(_ ]\s*([\w -]+?)[\])]?", heading.strip()
    )
    name = tagged[1] if tagged else heading.partition("(")[0]
    return None if name.strip().lower() in ("id", "no") else language_code(name)


def _is_note(heading: str) -> bool:
    return kind_of(heading) in ("id", "detail") or bool(_NOTE.fullmatch(plain_words(heading)))


def _cell(row: Record, column: int) -> str:
    return "".join(row.cells[column : column + 1]).strip()


def _entries(rows: Sequence[Sequence[str]]) -> dict[str, list[str]]:
    entries: dict[str, list[str]] = defaultdict(list)
    for source, *targets in (["" if is_blank(cell) else cell for cell in row] for row in rows):
        if source and any(targets):
            entries[source] += filter(None, targets)
    return entries
