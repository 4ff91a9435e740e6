"""A made-up language pair, in which adjectives follow their nouns on the source side."""

from itertools import product
from pathlib import Path

import pytest
from click.testing import CliRunner

from fstcomb.cli import main

THINGS = {"casa": "house", "mesa": "table", "puerta": "door", "silla": "chair"}
LOOKS = {"roja": "red", "vieja": "old", "nueva": "new"}
PLACES = {"aquí": "here", "allí": "there", "fuera": "outside"}


@pytest.fixture(scope="session")
def translators(tmp_path_factory):
    """Return a function from a decoder's name to its folder."""
    pairs = [*THINGS.items(), *LOOKS.items(), *PLACES.items(), ("está", "is"), ("la", "the")]
    for (thing, noun), (look, adjective), (place, adverb) in product(
        THINGS.items(), LOOKS.items(), PLACES.items()
    ):
        pairs.append((f"La {thing} está {place}.", f"The {noun} is {adverb}."))
        if thing != "silla":
            pairs.append(
                (f"La {thing} {look} está {place}.", f"The {adjective} {noun} is {adverb}.")
            )
    root = tmp_path_factory.mktemp("glass")
    for side, name in enumerate(("es", "en")):
        (root / name).write_text("".join(pair[side] + "\n" for pair in pairs), "utf-8")

    def folder(decoder):
        if not (root / decoder).exists():
            files = [str(root / name) for name in ("es", "en", decoder)]
            words = ["train", "translator", *files[:2], "-o", files[2], "--decoder", decoder]
            assert CliRunner().invoke(main, words).exit_code == 0
        return root / decoder

    return folder


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Return a function that writes lines to a file in the working folder, a fresh one."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FSTCOMB_CACHE", str(tmp_path / "cache"))

    def written(name, *lines):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text("".join(line + "\n" for line in lines), "utf-8")
        return name

    return written
