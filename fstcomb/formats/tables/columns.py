"""Which column of a table plays which part."""

from fstcomb.errors import warn
from fstcomb.formats.corpus import Request
from fstcomb.formats.likeness import word_set
from fstcomb.formats.tables.headings import Kind, plain_words
from fstcomb.formats.tables.hypotheses import hypothesis_columns
from fstcomb.formats.tables.numbers import score_columns
from fstcomb.formats.tables.table import Columns, Table
from fstcomb.formats.transcripts.keyed import is_id


def choose_columns(table: Table, request: Request) -> Columns:
    """Follow the flags, then the headings, then the content."""
    columns = _flagged(table, request)
    columns.scores = score_columns(table, request)
    kinds = list(map(table.kind, range(len(table.headings))))
    noted: set[int] = set()

    def free(*wanted: Kind | None) -> list[int]:
        used = columns.used | noted
        return [c for c, kind in enumerate(kinds) if kind in wanted and c not in used]

    if columns.system is None and len(columns.texts) < 2:
        for column in [c for c in free("system") if _are_names(table.texts(c))]:
            noted.add(column)
            if len(set(table.texts(column))) == 1:
                columns.only_system = table.texts(column)[0].strip()
            elif columns.system is None:
                columns.system = column
    columns.references = columns.references or free("reference")
    titles = {plain_words(heading): column for column, heading in enumerate(table.headings)}
    if "pred text" in titles and titles.get("text") in free("text"):  # As NeMo writes them.
        columns.references = columns.references or [titles["text"]]
        noted.add(titles["text"])
    if columns.source is None:
        columns.source = next(iter(free("source")), None)
    if not columns.ids:
        unnamed = (c for c in free("detail", None) if _holds_ids(table, c, request, columns))
        named = free("id") or [c for c in [next(unnamed, None)] if c is not None]
        columns.ids = _ids(table, columns.system, named, free("document"))
    starts = [titles[name] for name in ("offset", "start", "start time") if name in titles]
    if columns.ids and starts and starts[0] not in columns.used and all(table.texts(starts[0])):
        # Utterances of one recording are no samples of one segment.
        keys = list(zip(*map(table.texts, [*columns.ids, starts[0]]), strict=True))
        if len(set(keys)) > len({key[:-1] for key in keys}):
            columns.ids.append(starts[0])
    has_its_part = columns.references if request.role == "reference" else columns.source is not None
    if not columns.texts and (request.role == "system" or not has_its_part):
        columns.texts = hypothesis_columns(
            table, columns, free(None, "hypothesis", "text", "system")
        )
        _announce(table, columns, request)
    if columns.system is not None and len(columns.texts) > 1:
        raise table.refusal(
            f"it has a column of systems, and text in {table.listed(columns.texts)}"
        )
    return columns


def _flagged(table: Table, request: Request) -> Columns:
    everything = range(len(table.headings))
    titles = {title(c): c for title in (table.short_title, table.title) for c in everything[::-1]}
    titles = {title.casefold(): column for title, column in titles.items()} | titles

    def find(*names: str | None) -> list[int]:
        found = []
        for name in filter(None, names):
            if (column := titles.get(name, titles.get(name.casefold()))) is not None:
                found.append(column)
            elif request.role != "system":
                continue  # The flags describe the systems' table, which this need not resemble.
            elif name.isdecimal() and int(name) - 1 in everything:
                found.append(int(name) - 1)
            else:
                raise table.refusal(f"it has no column {name!r}")
        return found

    options = request.options
    columns = Columns(
        ids=find(options.id_column),
        system=next(iter(find(options.system_column)), None),
        texts=find(*options.text_columns),
        references=find(*options.reference_columns),
        source=next(iter(find(options.source_column)), None),
    )
    if request.role == "system" and len(columns.used) < len(options.columns):
        raise table.refusal("two flags name the same column")
    return columns


def _are_names(texts: list[str]) -> bool:
    """Tell a column of systems' names from the output of a system called "model"."""
    return all(len(text.split()) <= 2 for text in texts) or len(set(texts)) * 2 <= len(texts)


def _ids(table: Table, system: int | None, named: list[int], documents: list[int]) -> list[int]:
    """Choose a column of ids, with that of documents if the ids start again in each."""

    def distinct(*columns: int) -> int:
        key = columns if system is None else (system, *columns)
        return len(set(zip(*map(table.texts, key), strict=True)))

    def numbers_the_rows(column: int) -> bool:
        return system is not None and len(set(table.texts(column))) == len(table.rows)

    ids = sorted(named, key=lambda column: (numbers_the_rows(column), -distinct(column)))[:1]
    if documents and ids and distinct(documents[0], *ids) > distinct(*ids):
        return [documents[0], *ids]
    return ids or [column for column in documents[:1] if distinct(column) == len(table.rows)]


def _holds_ids(table: Table, column: int, request: Request, columns: Columns) -> bool:
    values = [text.strip() for text in table.texts(column) if text.strip()]
    unique = len(set(values)) == len(table.rows)
    if not values or len(table.headings) == 1 or (unique and columns.system is not None):
        return False
    if sum(value in request.known_ids for value in values) * 2 > len(values):
        return True
    if column:
        said = plain_words(table.headings[column]).endswith(("id", "key", "path", "audio"))
        shown = unique and all(is_id(value, numbers=False) for value in values)
        return shown or (
            said and table.kind(column) == "detail" and (unique or columns.system is not None)
        )
    if all(map(is_id, values)):
        return True
    if not all(value.isascii() and " " not in value for value in values):
        return False
    # Bare words are ids beside sentences, but labels if they repeat beside several systems.
    prose = sum(_is_prose(table.texts(other)[:20]) for other in range(1, len(table.headings)))
    return len(values) > 1 and prose > 0 and (unique or prose == 1 or columns.system is not None)


def _is_prose(texts: list[str]) -> bool:
    return sum(len(word_set(text)) > 1 for text in texts) * 3 > len(texts)


def _announce(table: Table, columns: Columns, request: Request) -> None:
    """Say what is read wherever that is a guess, since a reference can have any name."""
    others = [
        c for c in range(len(table.headings)) if c not in columns.texts and any(table.texts(c))
    ]
    unexplained = any(table.kind(c) in (None, "text") for c in others if c not in columns.used)
    unnamed = table.kind(columns.texts[0]) is None and set(others) - {*columns.ids, columns.system}
    if len(columns.texts) > 1 or unexplained or unnamed:
        role = "hypothese" if request.role == "system" else request.role
        flag = {"system": "text", "reference": "ref", "source": "source"}[request.role]
        warn(
            f"{table.name}: {role}s are read from {table.listed(columns.texts)}"
            + (f", and not from {table.listed(others)}" if others else "")
            + f"; --{flag}-column settles it"
        )
