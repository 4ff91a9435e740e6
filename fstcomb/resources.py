"""The files that fstcomb is made of."""

from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent


def resource(relative: str) -> Path:
    """Return a shipped file, such as ``grammars/marks.toml``.

    A wheel holds these folders inside the package, and a checkout beside it.
    """
    return (_PACKAGE if (_PACKAGE / "data").is_dir() else _PACKAGE.parent) / relative


@cache
def edition() -> str:
    """Return a digest of the source code, grammars and built-in models, however installed."""
    import hashlib

    groups = [(_PACKAGE, "*.py"), (_PACKAGE / "kernels", "*.[ch]pp")]
    groups += [(resource("grammars"), "*.toml"), (resource("data"), "*.json")]
    files = (file for folder, pattern in groups for file in sorted(folder.rglob(pattern)))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:16]
