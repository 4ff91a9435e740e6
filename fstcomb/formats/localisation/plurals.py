"""Plural forms, of which a translation may have more or fewer than its source."""

import re
from collections.abc import Container

# Android's files[few], and i18next's files_few or files.few.
_FORM = re.compile(r"(.*[\[_.])(zero|one|two|few|many|other)(\]?)")


def source_key(key: str, source: Container[str], translated: Container[str]) -> str | None:
    """Return the key of the source's entry that this one translates.

    Where a language has a form for a few, its "one" may stand for 21, and so needs the number.

    >>> source_key("files[few]", ["files[one]", "files[other]"], [])
    'files[other]'
    """
    if form := _FORM.fullmatch(key):
        other, few = (f"{form[1]}{name}{form[3]}" for name in ("other", "few"))
        if other in source and (key not in source or (few in translated and few not in source)):
            return other
    return key if key in source else None
