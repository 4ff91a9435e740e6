"""What is past a limit is refused before it is all read."""

import gzip
from itertools import repeat
from pathlib import Path

import pytest

import fstcomb
from fstcomb import InputError
from fstcomb.text.limits import with_bounded_lines

MEGABYTE = b"word " * 200_000


@pytest.mark.parametrize(
    "command", ["combine long.gz a.txt -j1", "translate model long.gz -j1", "train lm long.gz -o x"]
)
def test_a_gigabyte_line_is_refused_before_its_damaged_end(run, command):
    Path("long.gz").write_bytes(gzip.compress(b"one\n") + gzip.compress(MEGABYTE) * 1000 + b"junk")
    assert "long.gz, line 2: the line is too long" in run(*command.split(), status=1).stderr


@pytest.mark.parametrize(("opening", "most"), [(b"so", 5), (b'{"x": ', 200), (b"id\t", 200)])
def test_a_record_has_more_room_than_a_segment(opening, most):
    def blocks():
        yield b"first\n" + opening
        yield from repeat(MEGABYTE)

    passed = []
    with pytest.raises(InputError, match=f"x, line 2: .* over {most} MB"):
        passed.extend(with_bounded_lines(blocks(), "x"))
    assert len(passed) == most


@pytest.mark.parametrize("end", [b"\n", b"\r"])
def test_many_lines_are_no_long_one(end):
    assert sum(1 for _ in with_bounded_lines(repeat(MEGABYTE + end, 30), "x")) == 30


def test_translate_refuses_too_many_tokens_before_any_output(run):
    Path("long.txt").write_text("chat\n" + "chat " * 100_001)
    result = run("translate", "model", "long.txt", "-j1", status=1)
    assert "long.txt, line 2: the line is too long" in result.stderr
    assert not result.stdout


def test_a_long_runaway_is_set_aside_but_long_systems_are_refused():
    long = "one two " * 51_000
    assert fstcomb.combine([["one two"], ["one two"], [long]])[0].set_aside == ("system3",)
    with pytest.raises(InputError, match="over the limit of 100,000 tokens"):
        fstcomb.combine([["one two"], [long], [long]])
