import gzip
import random
import resource
import tracemalloc
from pathlib import Path

import pytest

from fstcomb.errors import InputError
from fstcomb.formats.paths import system_names
from fstcomb.text.segments import Hypothesis, Segment


def test_references_and_source_are_attached(read):
    corpus = read(
        {"a.txt": "x\n\n", "b.txt": "y\nz"}, {"r1": "p\nq\n", "r2": "s\nt\n"}, {"f": "u\nv"}
    )
    second = Segment("2", (Hypothesis("a", ""), Hypothesis("b", "z")), ("q", "t"), "v")
    assert (len(corpus), corpus.systems, corpus.has_ids) == (2, ("a", "b"), False)
    assert list(corpus)[1] == list(corpus)[1] == second


def test_a_short_file_is_named_with_the_counts(read):
    with pytest.raises(InputError, match=r"long\.txt   3 lines\n  short\.txt  2 lines"):
        read({"long.txt": "a\nb\nc\n", "short.txt": "a\nb\n"})


def test_only_spare_blank_lines_are_dropped(read, texts):
    corpus = read({"a": "x\n\n\n \n\n", "b": "y\n\n", "c": "z\n\n\r\n"})
    assert texts(corpus) == {"1": ["x", "y", "z"], "2": ["", "", ""]}


def test_a_file_that_shrinks_is_noticed(read):
    corpus = read({"a": "x\ny\n", "b": "x\ny\n"})
    Path("b").write_text("x\n")
    with pytest.raises(InputError, match="b changed"):
        list(corpus)


@pytest.mark.parametrize(
    ("paths", "names"),
    [
        (["x/a/out.txt", "x/b/out.txt", "c.txt.gz"], ["a", "b", "c"]),
        (["a/run/out.txt", "b/run/out.txt"], ["a", "b"]),
        (["a/1/o", "a/2/o", "b/1/o"], ["a/1", "a/2", "b/1"]),
        (["test.A", "test.B", "-"], ["test.A", "test.B", "stdin"]),
        (["a.txt", "a/out.txt", "b/out.txt"], ["a", "a#2", "b"]),
    ],
)
def test_system_names(paths, names):
    assert system_names(paths) == names


def test_a_folder_gives_only_its_systems(read):
    read.save({f"d/{name}": "x\n" for name in ("b.txt", "a.txt", ".hidden", "source.txt", "n/c")})
    assert read(["d"], {"d/anna.txt": "x\n"}).systems == ("a", "b")
    assert "d/source.txt" in read.warnings


def test_a_thousand_files_need_few_descriptors(read):
    files = {f"s{n}.txt.gz": gzip.compress(b"a b\nc d\n") for n in range(1000)}
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (128, limits[1]))
    try:
        assert [len(segment.hypotheses) for segment in read(files)] == [1000, 1000]
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)


def test_lines_are_streamed(read):
    names = read.save(dict.fromkeys("abc", ("word " * 100 + "\n") * 10000))
    tracemalloc.start()
    count = sum(1 for _ in read(names))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 10_000
    assert peak < 2_000_000  # Of the files' 15 million bytes.


def made_up_systems(systems, count):
    choose = random.Random(1)
    lines = [[f"w{choose.randrange(900)}" for _ in range(12)] for _ in range(count)]
    return {
        f"s{system}": [
            " ".join(w if choose.random() < 0.7 else "x" for w in line) for line in lines
        ]
        for system in range(systems)
    }


def saved(systems):
    return {name: "\n".join(lines) + "\n" for name, lines in systems.items()}


@pytest.mark.parametrize(("systems", "count", "at"), [(3, 12, 6), (2, 300, 100), (9, 2000, 1990)])
@pytest.mark.parametrize("lost", [True, False])
def test_a_shifted_file_is_named_with_the_place(read, systems, count, at, lost):
    files = made_up_systems(systems, count)
    old = files["s1"]
    files["s1"] = [*old[:at], *old[at + 1 :], "y"] if lost else [*old[:at], "y", *old[at:-1]]
    read(saved(files))
    (warning,) = read.warnings.splitlines()
    assert warning.startswith("s1 seems shifted from about line ")
    assert abs(int(warning.split()[6].rstrip(":")) - at) <= 3
    assert ("a missing line" if lost else "an extra line") in warning


@pytest.mark.parametrize("task", ["wmt10-de-en", "wmt22-en-zh", "wmt24-en-de"])
def test_real_systems_are_plain_and_level_until_one_is_shifted(read, shared, task):
    folder = shared / "combination" / task / "tune" / "systems"
    assert (read([folder]).format, read.warnings) == ("text", "")
    first, *others = sorted(folder.iterdir())
    lines = first.read_bytes().split(b"\n")[:-1]
    read([*read.save({"slipped": b"\n".join([*lines[:200], *lines[201:], b"x"])}), *others])
    assert read.warnings.startswith("slipped seems shifted from about line 20")
