"""How long a segment and a line may be. docs/limits.md states these."""

from collections.abc import Callable, Iterable, Iterator, Sized
from itertools import accumulate

from fstcomb.errors import InputError

MOST_TOKENS = 100_000
MOST_CHARACTERS = 50 * MOST_TOKENS
"""A segment with more is refused without being tokenised."""
_LINE_BYTES, _RECORD_BYTES = MOST_CHARACTERS, 200_000_000
_SLICE = 50_000
_BEFORE_TEXT = b" \0\xef\xbb\xbf\xfe\xff"


def is_far_too_long(text: str, tokens: Callable[[str], Sized]) -> bool:
    """Tell whether a text has too many tokens, without cutting all of a huge one into them."""
    if not MOST_TOKENS < len(text) <= MOST_CHARACTERS:
        return len(text) > MOST_CHARACTERS
    # A slice may end within a token, which then counts twice.
    counts = (len(tokens(text[at : at + _SLICE])) - 1 for at in range(0, len(text), _SLICE))
    return any(total > MOST_TOKENS for total in accumulate(counts))


def with_bounded_lines(blocks: Iterable[bytes], name: str, is_text: bool = True) -> Iterator[bytes]:
    """Pass a file's blocks on, and stop in the middle of a line that is too long to be used.

    A row of a table, JSON and XML may hold many segments in a line, so they get more room.
    """
    line, length, opening, end = 1, 0, b"", b"\r"
    for block in blocks:
        if b"\n" in block:
            end = b"\n"
        if (start := block.rfind(end) + 1) > 0:
            line, length, opening = line + block.count(end), 0, b""
        length += len(block) - start
        if len(opening) < 1000:
            opening += block[start:]
        if length > _LINE_BYTES:
            is_record = opening.lstrip(_BEFORE_TEXT).startswith((b"[", b"{", b"<", b"("))
            is_row = b"\t" in opening or ".csv" in name or ".tsv" in name
            most = _RECORD_BYTES if is_record or is_row or not is_text else _LINE_BYTES
            if length > most:
                raise InputError(
                    f"{name}, line {line}: the line is too long, with over {most // 10**6} MB\n"
                    f"Split it into shorter lines. A segment's limit is {MOST_TOKENS:,} tokens."
                )
        yield block
