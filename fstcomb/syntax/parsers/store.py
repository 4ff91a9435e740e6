"""The cache of parses: one SQLite file, which processes share and anyone may delete."""

import hashlib
import json
import os
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from fstcomb.errors import warn
from fstcomb.formats.annotations.conllu import Dependency
from fstcomb.formats.annotations.penn import Tree
from fstcomb.syntax.parses import Analysis

# Raise this when an adapter's output changes.
_VERSION = 1


def recall(source: str, texts: Sequence[str]) -> dict[str, Analysis]:
    """Return the parses that ``source`` has already made of any of these texts."""
    found: dict[str, Analysis] = {}
    try:
        with _database() as database:
            for text in texts:
                query = "SELECT parse FROM parses WHERE key = ?"
                for (stored,) in database.execute(query, [_key(source, text)]):
                    found[text] = _decoded(json.loads(stored))
    except (OSError, sqlite3.Error):
        pass  # The texts are parsed anew, and remember() says what is wrong.
    return found


def remember(source: str, parses: Mapping[str, Analysis]) -> None:
    rows = [(_key(source, text), json.dumps(parse)) for text, parse in parses.items()]
    try:
        with _database() as database:
            database.executemany("INSERT OR REPLACE INTO parses VALUES (?, ?)", rows)
    except (OSError, sqlite3.Error) as error:
        warn(
            f"parses cannot be kept in {_path()}: {error}\n"
            "Delete that file, or set FSTCOMB_CACHE to a folder that you may write to."
        )


def _path() -> Path:
    caches = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    folder = os.environ.get("FSTCOMB_CACHE") or Path(caches, "fstcomb")
    return Path(folder, f"parses-{_VERSION}.sqlite")


@contextmanager
def _database() -> Iterator[sqlite3.Connection]:
    # A connection must not outlive a fork, so each batch opens its own.
    path = _path()
    path.parent.mkdir(parents=True, exist_ok=True)
    with closing(sqlite3.connect(path, timeout=60)) as database, database:
        database.execute("PRAGMA synchronous = OFF")
        database.execute("CREATE TABLE IF NOT EXISTS parses (key BLOB PRIMARY KEY, parse TEXT)")
        yield database


def _key(source: str, text: str) -> bytes:
    return hashlib.sha256(f"{source}\n{text}".encode(errors="surrogatepass")).digest()[:16]


def _decoded(rows: list[Any]) -> Analysis:
    return _tree(rows) if isinstance(rows[0], str) else [Dependency(*row) for row in rows]


def _tree(fields: list[Any]) -> Tree:
    label, children, word, functions = fields
    return Tree(label, tuple(map(_tree, children)), word, tuple(functions))
