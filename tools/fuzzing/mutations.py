"""Ways to damage a file: its bytes, its numbers, its lines, its JSON, or a member of its zip."""

import io
import json
import re
import struct
import zipfile
from collections.abc import Iterator
from random import Random
from typing import Any

_PIECES = [
    *(bytes([byte]) for byte in b"\0\t\n\r \"'\\,;|<>&()[]{}:%-.019\x7f\xe9\xff"),
    *[b"|||", b"null", b"\\ud800", b"&#0;", b"&#xd800;", b"\xef\xbb\xbf", b"<s>", b"<eps>"],
    *[b"[" * 3000, b"(a " * 3000, b"<g>" * 3000, b'{"a":' * 3000, b" " * 3000],
    *(text.encode() for text in "\u2028²٣"),
]
_NUMBERS = [b"0", b"-1", b"1", b"2", b"99", b"2147483648", b"9" * 20, b"9" * 400, b"9" * 5000]
_NUMBERS += [b"1e38", b"-3e38", b"1e308", b"1e999", b"1e-320", b"nan", b"-inf", b"0.5", b""]
_WORDS = [struct.pack("=i", n) for n in (0, 1, 2, 3, 5, -1, -2, -3, 1000, 2**31 - 1, -(2**31))]
_WORDS += [struct.pack("=f", float(n)) for n in ("-1", "3e38", "-3e38", "inf", "-inf", "nan")]
_VALUES = [None, True, 0, -1, 2, 0.5, 10**8, 2**31, 10**400, 1e29, -1e29, 1e308, float("nan")]
_VALUES += ["", " ", "x", "a\nb\tc", "\0", "\ud800", [], {}, [[]], [None], [1], ["x"], {"x": 1}]


def mutated(content: bytes, choose: Random) -> bytes:
    if content.startswith(b"PK") and choose.random() < 0.8:
        return _in_zip(content, choose)
    ways = [_in_words] * 3 if b"\0" in content else [_in_numbers, _in_lines, _in_tokens]
    ways += [_in_bytes] + [_in_json] * 5 * content.startswith((b"{", b"[{"))
    for _ in range(choose.choice([1, 1, 1, 2, 3])):
        content = choose.choice(ways)(content, choose)
    return content


def _in_bytes(content: bytes, choose: Random) -> bytes:
    start = choose.randrange(len(content) + 1)
    end = start + choose.choice([0, 1, 1, 3, 12, len(content)])
    middle = choose.choice([b"", content[start:end] * 2, *choose.choices(_PIECES, k=3)])
    return content[:start] + middle + content[end:]


def _in_words(content: bytes, choose: Random) -> bytes:
    """Overwrite a byte or four, mostly in the values of a NumPy array."""
    if content.startswith(b"\x93NUMPY") and len(content) > 128 and choose.random() < 0.8:
        start = choose.randrange(128, len(content), 4)
    else:
        start = choose.randrange(len(content) + 1)
    word = choose.choice([choose.choice(_WORDS), choose.randbytes(1)])
    return content[:start] + word + content[start + len(word) :]


def _replaced(pattern: bytes, content: bytes, choose: Random, news: list[bytes]) -> bytes:
    if not (found := list(re.finditer(pattern, content))):
        return content
    old = choose.choice(found)
    new = choose.choice([b"", old[0] * 2, choose.choice(found)[0], *choose.choices(news, k=3)])
    return content[: old.start()] + new + content[old.end() :]


def _in_numbers(content: bytes, choose: Random) -> bytes:
    return _replaced(rb"\d+(\.\d+)?", content, choose, _NUMBERS)


def _in_lines(content: bytes, choose: Random) -> bytes:
    return _replaced(rb".*\n|<[^>]*>", content, choose, [b"\n", b""])


def _in_tokens(content: bytes, choose: Random) -> bytes:
    return _replaced(rb'\w+="[^"]*"|<[^>]*>|\w+', content, choose, _PIECES)


def _in_json(content: bytes, choose: Random) -> bytes:
    """Change one value. Each depth is as likely, or long lists of weights would get all changes."""
    for texts in ([content], content.splitlines()):
        try:
            values = list(map(json.loads, texts))
            break
        except (ValueError, RecursionError):
            continue
    else:
        return content
    if not values:
        return content
    holder, key = choose.choice(list(_way_down(values, choose)))
    if choose.random() < 0.2:
        del holder[key]
    else:
        holder[key] = choose.choice([*_VALUES, [holder[key]]])
    return "".join(json.dumps(value) + "\n" for value in values).encode()


def _way_down(value: Any, choose: Random) -> Iterator[tuple[Any, Any]]:
    while isinstance(value, dict | list) and value:
        key = choose.choice(list(value) if isinstance(value, dict) else range(len(value)))
        yield value, key
        value = value[key]


def _in_zip(content: bytes, choose: Random) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(stream, "w") as new:
        victim = choose.choice(
            [name for name in old.namelist() if re.search("sheet|book|Str", name)]
        )
        for name in old.namelist():
            new.writestr(
                name, mutated(old.read(name), choose) if name == victim else old.read(name)
            )
    return stream.getvalue()
