import signal
import subprocess
import sys
import time

import pytest

# A batch for each segment, so that no test depends on the machine's speed; and workers that are
# the command's own children.
_MAIN = """
import multiprocessing, fstcomb.cli, fstcomb.formats.checkpoint
multiprocessing.set_start_method("fork")
fstcomb.formats.checkpoint._BATCH_SECONDS = 0
fstcomb.cli.main()
"""
FSTCOMB = (sys.executable, "-c", _MAIN)


@pytest.fixture(scope="session")
def long_input(tmp_path_factory, demo):
    """A folder of systems that takes some seconds to combine, and the uninterrupted output."""
    folder = tmp_path_factory.mktemp("systems")
    for path in demo:
        lines = path.read_text().splitlines()
        numbered = (f"{lines[number % len(lines)]} {number}\n" for number in range(2400))
        (folder / path.name).write_text("".join(numbered))
    whole = subprocess.run([*FSTCOMB, "combine", "-j1", folder], capture_output=True, check=True)
    return folder, whole.stdout


@pytest.fixture(scope="session")
def wait_until():
    def wait(condition, seconds=120):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.01)

    return wait


@pytest.fixture
def start():
    """Start fstcomb as a terminal would: in a process group of its own, and open to Ctrl-C."""
    started = []

    def begin(*arguments, prepare=lambda: None, **options):
        def in_child():
            signal.signal(signal.SIGINT, signal.SIG_DFL)
            prepare()

        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
        command = [*FSTCOMB, *map(str, arguments)]
        started.append(
            subprocess.Popen(command, start_new_session=True, preexec_fn=in_child, **options)
        )
        return started[-1]

    yield begin
    for process in started:
        with process:
            process.kill()


@pytest.fixture
def midway(start, wait_until):
    """Start a run to a file, and return it once it has a batch in its checkpoint."""

    def begin(*arguments, output, **options):
        checkpoint = output.with_name(output.name + ".resume")

        def batches():
            return checkpoint.read_bytes().count(b"\n") - 1 if checkpoint.exists() else 0

        before, process = batches(), start(*arguments, "-o", output, **options)
        wait_until(lambda: batches() > before or process.poll() is not None)
        assert process.poll() is None, process.stderr.read()
        return process

    return begin
