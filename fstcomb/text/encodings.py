"""Which encoding a file is in."""

import codecs
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from fstcomb.errors import InputError, warn
from fstcomb.text.blocks import file_name, read_blocks

_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_NOT_TEXT = {
    (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"): "an Office file or a zip\nSave it as CSV or plain text.",
    (b"\xde\x12\x04\x95", b"\x95\x04\x12\xde"): "a compiled catalogue\nName its .po file.",
    (b"%PDF-",): "a PDF\nSave it as plain text.",
}
_DECLARED = re.compile(rb"""<\?xml[^>]*encoding=["']([\w.-]+)""")
_PO_CHARSET = re.compile(rb'(?m)^"Content-Type: .*charset=(?!CHARSET|(?i:utf|ascii))([\w.-]+)')


def find_encoding(path: str | Path, stated: str | None) -> str:
    """Return the encoding, given the one that the user stated for files that do not show theirs.

    A byte-order mark and valid UTF-8 both show it, so one run can mix UTF-8 with a code page.
    """
    name, head = file_name(path), next(read_blocks(path), b"")
    stated = stated and _known(stated)
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    for signatures, problem in _NOT_TEXT.items():
        if head.startswith(signatures):
            raise InputError(f"{name} is {problem}")
    if head.count(0) * 200 > len(head):
        return stated or _wide_encoding(head, name)
    if stated and stated.startswith("iso2022") and b"\x1b" in head:
        return stated
    if _decodes(read_blocks(path), "utf-8"):
        return "utf-8"
    if declared := _DECLARED.match(head) or _PO_CHARSET.search(head):
        stated = stated or _known(declared[1].decode())
    return stated or _code_page(path)


def decoded(blocks: Iterable[bytes], encoding: str, errors: str = "strict") -> Iterator[str]:
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    yield from map(decoder.decode, blocks)
    yield decoder.decode(b"", final=True)


def undecodable(path: str | Path, encoding: str) -> InputError:
    """Return the error that names the first line which is not in this encoding."""
    line = 1
    try:
        for text in decoded(read_blocks(path), encoding, "replace"):
            before, fault, _ = text.partition("\ufffd")
            line += before.count("\n")
            if fault:
                break
    except UnicodeError:  # UTF-16 without a byte-order mark does not even start.
        pass
    return InputError(
        f"{file_name(path)}, line {line}: this is not {encoding.upper()} text\n"
        "Mend the line, or name the file's encoding, as in --encoding cp1251 or --encoding gb18030."
    )


def _known(encoding: str) -> str:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise InputError(
            f"there is no encoding called {encoding!r}\n"
            "Give --encoding a name such as utf-8, cp1252, utf-16-le or gb18030."
        ) from None
    return codecs.lookup(encoding).name


def _decodes(blocks: Iterable[bytes], encoding: str) -> bool:
    try:
        for _ in decoded(blocks, encoding):
            pass
    except UnicodeError:
        return False
    return True


def _wide_encoding(head: bytes, name: str) -> str:
    even, odd = head[::2].count(0), head[1::2].count(0)
    if min(even, odd) * 4 > max(even, odd):
        raise InputError(f"{name} is not text\nName a text file, or give its --encoding.")
    if even + odd < 3 and len(head) > 8:
        return "utf-8"  # A stray NUL in a short file.
    encoding = "utf-16-le" if odd > even else "utf-16-be"
    warn(f"{name} seems to be {encoding.upper()}, and is read so; --encoding settles it")
    return encoding


def _code_page(path: str | Path) -> str:
    """Guess Windows-1252, unless the file is damaged UTF-8 or in another script."""
    valid = stray = in_runs = 0
    for text in decoded(read_blocks(path), "utf-8", "surrogateescape"):
        runs = [len(run) for run in re.findall("[\udc80-\udcff]+", text)]
        stray += sum(runs)
        in_runs += sum(length for length in runs if length > 3)
        valid += len(text) - len(text.encode("ascii", "ignore")) - sum(runs)
    if valid * 10 > stray or in_runs * 4 > stray or not _decodes(read_blocks(path), "cp1252"):
        raise undecodable(path, "utf-8")
    warn(f"{file_name(path)} is not UTF-8, and is read as Windows-1252; --encoding settles it")
    return "cp1252"
