"""However a run ends, it shows no traceback, leaves no process, and spares an earlier output."""

import os
import resource
import shutil
import signal
from pathlib import Path

import pytest

from fstcomb.errors import InputWarning, warn
from fstcomb.parallel import ordered_map


@pytest.fixture
def earlier(tmp_path):
    output = tmp_path / "out.txt"
    output.write_text("earlier\n")
    yield output
    assert output.read_text() == "earlier\n"


def workers_of(process):
    return Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()


def names_beside(path):
    return sorted(entry.name for entry in path.parent.iterdir())


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_to_the_whole_group(long_input, midway, earlier, number, status):
    process = midway("combine", long_input[0], long_input[0], "-j2", output=earlier)
    os.killpg(process.pid, number)
    message = process.communicate()[1].decode()
    assert process.returncode == status
    assert "Traceback" not in message
    assert "--resume continues it" in message
    assert names_beside(earlier) == ["out.txt", "out.txt.resume"]


def test_a_killed_worker_is_an_error_in_words(long_input, midway, earlier):
    process = midway("combine", long_input[0], long_input[0], "-j2", output=earlier)
    os.kill(int(workers_of(process)[0]), signal.SIGKILL)
    message = process.communicate()[1].decode()
    assert process.returncode == 1
    assert "error: a worker process was killed" in message
    assert "Traceback" not in message


def test_workers_end_with_a_killed_parent(long_input, midway, earlier):
    process = midway("combine", long_input[0], long_input[0], "-j2", output=earlier)
    assert len(workers_of(process)) == 2
    process.kill()
    process.communicate(timeout=60)  # The workers hold its pipes open for as long as they live.


@pytest.mark.parametrize("command", [["combine"], ["build", "network"]])
def test_a_full_disk_is_named(long_input, start, earlier, command):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))

    process = start(*command, long_input[0], "-j1", "-o", earlier, prepare=small_disk)
    message = process.communicate()[1].decode()
    assert process.returncode == 1
    assert f"error: cannot write {earlier}" in message
    assert len(message.splitlines()) <= 3
    assert not list(earlier.parent.glob(".*"))


@pytest.mark.parametrize("command", [["combine"], ["build", "network"]])
def test_a_full_disk_behind_stdout(demo, start, command):
    with Path("/dev/full").open("wb") as full:
        process = start(*command, *demo, stdout=full)
    assert process.communicate()[1].decode().splitlines() == [
        "error: cannot write to stdout: No space left on device",
        "Make room, or write to another disk.",
    ]
    assert process.returncode == 1


def test_the_output_that_fills_up_is_the_one_named(run, demo, tmp_path):
    run("train", "translator", *demo[:2], "-o", tmp_path)
    outputs = ("-o", "/dev/full", "--lattices", tmp_path / "x.far", "-n", 200)
    failure = run("translate", tmp_path, demo[0], *outputs, status=1).stderr
    assert failure.startswith("error: cannot write /dev/full")


def test_an_input_that_is_replaced_midway(long_input, midway, earlier, tmp_path_factory):
    folder = shutil.copytree(long_input[0], tmp_path_factory.mktemp("copy") / "systems")
    process = midway("combine", folder, "-j1", output=earlier)
    process.send_signal(signal.SIGSTOP)
    (folder / "new").write_text((folder / "birch.txt").read_text().upper())
    (folder / "new").replace(folder / "birch.txt")
    process.send_signal(signal.SIGCONT)
    assert "birch.txt changed while it was being read" in process.communicate()[1].decode()
    assert process.returncode == 1


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_closed_pipe_ends_quietly(long_input, start, earlier, jobs):
    report = earlier.rename(earlier.with_suffix(".html"))
    process = start("combine", long_input[0], "-j", jobs, "--report", report)
    assert process.stdout.readline() == long_input[1].splitlines(keepends=True)[0]
    process.stdout.close()
    assert process.stderr.read() == b""
    assert process.wait() == 1
    report.rename(earlier)
    assert names_beside(earlier) == ["out.txt"]


def doubtful(number):
    if number == 5:
        warn("five is odd")
    return -number


def test_a_workers_warning_reaches_the_caller():
    with pytest.warns(InputWarning, match="five is odd"):
        assert list(ordered_map(doubtful, range(9), 2, 2)) == [-n for n in range(9)]
