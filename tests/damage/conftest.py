import shutil
from pathlib import Path

import pytest

TESTS = Path(__file__).parents[1]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Work among three systems, two checkpoints of theirs, and two translators."""
    monkeypatch.chdir(shutil.copytree(TESTS / "samples" / "checkpoint-v1", tmp_path / "run"))
    shutil.copytree(TESTS / "translation" / "translator-v1", "model")
    shutil.copytree(TESTS / "translation" / "tree-translator-v1", "trees")
    Path("fr.txt").write_text("chat noir\n")
