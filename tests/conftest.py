import os
import shutil
from itertools import islice
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

from fstcomb.cli import main
from fstcomb.text.files import read_lines

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def shared():
    """The folder of public data sets, which are not ours to ship."""
    folder = Path(os.environ.get("FSTCOMB_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("needs the public data sets: set FSTCOMB_DATA to their folder")
    return folder


@pytest.fixture(scope="session")
def needs():
    """Skip unless a program is installed."""

    def check(program, package):
        if not shutil.which(program):
            pytest.skip(f"needs {program}, from Debian's {package}")

    return check


@pytest.fixture
def run():
    """Run fstcomb in this process, and check its exit status."""

    def invoke(*arguments, status=0, stdin=None):
        words = [str(argument) for argument in arguments]
        result = CliRunner().invoke(main, words, input=stdin, catch_exceptions=False)
        assert result.exit_code == status, result.stderr
        return result

    return invoke


@pytest.fixture(scope="session")
def demo():
    return sorted((ROOT / "data" / "demo" / "systems").glob("*.txt"))


@pytest.fixture(scope="session")
def tiny_udpipe(shared, tmp_path_factory):
    from ufal import udpipe

    reader, sentences = udpipe.InputFormat.newConlluInputFormat(), udpipe.Sentences()
    lines = islice(read_lines(shared / "treebanks/ud-zh-gsdsimp/zh_gsdsimp-ud-dev.conllu"), 300)
    reader.setText("\n".join(lines).rpartition("\n\n")[0] + "\n\n")
    while reader.nextSentence(sentence := udpipe.Sentence()):
        sentences.append(sentence)
    options = ("epochs=1;dimension=16", "iterations=1", "iterations=1;hidden_layer=10")
    path = tmp_path_factory.mktemp("udpipe") / "tiny.udpipe"
    path.write_bytes(
        udpipe.Trainer.train("morphodita_parsito", sentences, udpipe.Sentences(), *options)
    )
    return path


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("FSTCOMB_NO_SKIPS") and reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
