import os
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

from fstcomb.cli import main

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


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("FSTCOMB_NO_SKIPS") and reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
