import gzip
import io
import os
import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fstcomb.errors import InputError, InputWarning
from fstcomb.text import blocks
from fstcomb.text.files import TextFile, read_lines

LINES = ["Grüße aus Köln – “naïve”", "", "café € 3"]
TEXT = "\n".join(LINES) + "\n"


@pytest.fixture
def lines_of(tmp_path):
    def read(content, encoding=None):
        (tmp_path / "a.txt").write_bytes(content)
        return list(read_lines(tmp_path / "a.txt", encoding))

    return read


@pytest.mark.parametrize(
    ("content", "lines"),
    [
        ("a\rb\nc\u2028d\x85e\x0cf\n", ["a\rb", "c\u2028d\x85e\x0cf"]),
        ("a\r\n\r\nb\r\n", ["a", "", "b"]),
        ("a\r\rb\r", ["a", "", "b"]),
        ("a\nb", ["a", "b"]),
        ("a\n\n", ["a", ""]),
        ("a\0b c d e f\n", ["a\0b c d e f"]),
        ("\n", [""]),
        ("", []),
    ],
)
def test_line_ends(lines_of, content, lines):
    assert lines_of(content.encode()) == lines


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le"])
def test_a_byte_order_mark_tells_the_encoding(lines_of, encoding, pack):
    assert lines_of(pack(("\ufeff" + TEXT).encode(encoding))) == LINES


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16-le", "utf-16-be"])
def test_a_guess_is_announced(lines_of, encoding):
    with pytest.warns(InputWarning, match=r"a\.txt.*--encoding"):
        assert lines_of(TEXT.encode(encoding)) == LINES


@pytest.mark.filterwarnings("error")
def test_the_stated_encoding_settles_it_and_spares_utf8(lines_of):
    assert lines_of(TEXT.encode("cp1252"), "cp1252") == LINES
    assert lines_of(TEXT.encode(), "cp1252") == LINES
    assert lines_of("привет\n".encode("cp1251"), "cp1251") == ["привет"]


def test_the_guess_looks_past_the_first_block(lines_of):
    with pytest.warns(InputWarning):
        assert lines_of(b"plain\n" * 20_000 + b"caf\xe9\n")[-1] == "café"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Grüße\nschön\n".encode() + b"caf\xe9\n", "line 3: this is not UTF-8"),
        ("привет, как дела\n".encode("cp1251"), "--encoding"),
        ("今天天气很好\n".encode("gbk"), "--encoding"),
        (gzip.compress(TEXT.encode(), mtime=0)[:-12], "unfinished gzip"),
        (b"PK\x03\x04....", "Save it as CSV"),
        (b"\x7fELF" + bytes(60), "not text"),
    ],
)
def test_what_cannot_be_read_is_refused(lines_of, content, message):
    with pytest.raises(InputError, match=message):
        lines_of(content)


@pytest.mark.parametrize("encoding", ["klingon", "hex"])
def test_an_unknown_encoding(lines_of, encoding):
    with pytest.raises(InputError, match="no encoding called"):
        lines_of(b"a", encoding)


def test_a_missing_file():
    with pytest.raises(InputError, match=r"cannot read nowhere\.txt"):
        read_lines("nowhere.txt")


@given(
    st.lists(st.text("aé猫 \r\u2028").map(lambda line: line.rstrip("\r")), min_size=1),
    st.sampled_from(["\n", "\r\n"]),
    st.integers(4, 9),
    st.integers(0, 50),
)
def test_blocks_and_gzip_members_leave_no_seams(tmp_path_factory, lines, end, size, cut):
    content = "".join(line + end for line in lines).encode()
    path = tmp_path_factory.getbasetemp() / "seams"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(blocks, "BLOCK_SIZE", size)
        for stored in (content, gzip.compress(content[:cut]) + gzip.compress(content[cut:])):
            path.write_bytes(stored)
            assert list(read_lines(path)) == lines


def test_stdin_can_be_read_twice(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(TEXT.encode()))))
    assert list(read_lines("-")) == list(read_lines("-")) == LINES


def test_a_named_pipe_can_be_read_twice(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=[TEXT.encode()], daemon=True).start()
    file = TextFile(pipe)
    assert list(file) == list(file) == LINES
