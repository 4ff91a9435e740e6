"""A large file stays on disk, and gives what it would give in memory."""

import json
import tracemalloc

import pytest

from fstcomb import InputError

COUNT, SYSTEMS = 6000, ("alder", "birch", "cedar")


def text(number, system):
    return f"Sentence {number} has come from {system}, " + "and goes on " * 8


def table(header, rows, separator="\t"):
    return "".join(separator.join(map(str, row)) + "\n" for row in [header, *rows])


def json_lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


def long_rows(pairs):
    return table(("id", "system", "text"), ((f"s{n}", s, text(n, s)) for n, s in pairs))


def wide_rows(ids):
    return table(("id", *SYSTEMS), ((n, *(text(n, s) for s in SYSTEMS)) for n in ids))


def kaldi(system, ids):
    return "".join(f"utt_{n} {text(n, system)}\n" for n in ids)


IDS = range(COUNT)
IN_ORDER = {
    "wide": lambda: {"t.tsv": wide_rows(IDS)},
    "csv": lambda: {
        "t.csv": table(SYSTEMS, ([f'"{text(n, s)}\nend"' for s in SYSTEMS] for n in IDS), ",")
    },
    "long": lambda: {"t.tsv": long_rows((n, s) for n in IDS for s in SYSTEMS)},
    "samples": lambda: {
        "t.jsonl": json_lines({"id": n, "samples": [text(n, s) for s in SYSTEMS]} for n in IDS)
    },
    "a late key": lambda: {
        "t.jsonl": json_lines(
            {s: text(n, s) for s in SYSTEMS} | ({"reference": "late"} if n == 4321 else {})
            for n in IDS
        )
    },
    "kaldi, with gaps": lambda: {s: kaldi(s, IDS[::step]) for step, s in enumerate(SYSTEMS, 1)},
}
SCATTERED = {
    "system by system": lambda: {"t.tsv": long_rows((n, s) for s in SYSTEMS for n in IDS)},
    "one straggler": lambda: {
        "t.tsv": long_rows([*((n, s) for n in IDS for s in SYSTEMS), (7, "damson")])
    },
    "a rare second sample": lambda: {
        "t.jsonl": json_lines({"id": n, "text": text(n, "a")} for n in sorted([*IDS, 4321]))
    },
    "kaldi, reversed": lambda: {"a": kaldi("a", IDS), "b": kaldi("b", IDS[::-1])},
}


@pytest.mark.parametrize("layout", [*IN_ORDER, *SCATTERED])
def test_streaming_changes_nothing(read, monkeypatch, layout):
    names = read.save((IN_ORDER | SCATTERED)[layout]())
    whole, warnings = read(names), read.warnings
    monkeypatch.setattr("fstcomb.text.files._LARGE_BYTES", 1000)
    streamed = read(names)
    assert list(streamed) == list(whole)
    assert (len(streamed), streamed.systems) == (COUNT, whole.systems)
    assert set(read.warnings.splitlines()) == set(warnings.splitlines())


@pytest.mark.parametrize("layout", ["wide", "samples", "kaldi, with gaps"])
def test_the_text_is_not_held(read, monkeypatch, layout):
    files = IN_ORDER[layout]()
    names, size = read.save(files), sum(map(len, files.values()))
    monkeypatch.setattr("fstcomb.text.files._LARGE_BYTES", 1000)
    monkeypatch.setattr("fstcomb.formats.tables.rows._MOST_BLOCKS", 2)
    read(names)  # So that imports do not count.
    tracemalloc.start()
    corpus = read(names)
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert len(corpus) == COUNT
    assert held < size


def test_a_late_fault_is_found_before_any_work(read, monkeypatch):
    monkeypatch.setattr("fstcomb.text.files._LARGE_BYTES", 1000)
    with pytest.raises(InputError, match="lines 9 and 6002 have the same id, '7'"):
        read({"t.tsv": wide_rows([*IDS, 7])})
    with pytest.raises(InputError, match=r"t\.jsonl, line 6001: this is not JSON"):
        read({"t.jsonl": json_lines({"text": text(n, "a")} for n in IDS) + "{oops\n"})
