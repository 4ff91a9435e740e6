"""Where the shipped grammars/ and data/ folders are."""

from pathlib import Path


def resource(relative: str) -> Path:
    """Return a shipped file, such as ``grammars/marks.toml``.

    A wheel holds these folders inside the package, and a checkout beside it.
    """
    package = Path(__file__).parent
    return (package if (package / "data").is_dir() else package.parent) / relative
