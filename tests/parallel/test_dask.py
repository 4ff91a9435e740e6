"""On a cluster of real processes, on loopback."""

import json
import signal
import socket
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from fstcomb.errors import InputError, InputWarning, warn
from fstcomb.parallel import ordered_map

distributed = pytest.importorskip("distributed")


class Machines:
    """A scheduler and its workers, which run in an empty folder."""

    def __init__(self, folder, wait_until):
        self._folder, self._wait_until, self._processes = folder, wait_until, []
        contact = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", contact)
        wait_until(lambda: contact.exists() and contact.read_text().strip().endswith("}"))
        self.address = json.loads(contact.read_text())["address"]
        self.client = distributed.Client(self.address, set_as_default=False)

    def add_worker(self):
        return self._start("worker", self.address, "--nthreads", "2", "--no-nanny")

    def wait_for(self, count):
        self._wait_until(lambda: len(self.client.nthreads()) == count)

    def functions_held(self):
        names = self.client.run(lambda dask_worker: list(dask_worker.plugins)).values()
        return [name for own in names for name in own if name.startswith("fstcomb")]

    def close(self):
        self.client.close()
        for process in self._processes:
            process.kill()
            process.wait()

    def _start(self, *arguments):
        loopback = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        command = [sys.executable, "-m", "dask", *map(str, arguments), *loopback]
        self._processes.append(
            subprocess.Popen(command, cwd=self._folder, stderr=subprocess.DEVNULL)
        )
        return self._processes[-1]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory, wait_until):
    with closing(Machines(tmp_path_factory.mktemp("cluster"), wait_until)) as machines:
        machines.add_worker(), machines.add_worker()
        machines.wait_for(2)
        yield machines


@pytest.fixture
def own_cluster(tmp_path_factory, wait_until):
    with closing(Machines(tmp_path_factory.mktemp("cluster"), wait_until)) as machines:
        yield machines


def test_killing_every_first_worker_changes_no_byte(own_cluster, long_input, midway, tmp_path):
    first = own_cluster.add_worker()
    own_cluster.wait_for(1)
    output = tmp_path / "out.txt"
    process = midway("combine", long_input[0], "--scheduler", own_cluster.address, output=output)
    first.kill()
    assert not output.exists()
    own_cluster.add_worker(), own_cluster.add_worker()
    assert process.wait(240) == 0, process.stderr.read()
    assert output.read_bytes() == long_input[1]


def test_a_lost_scheduler_leaves_a_run_to_resume(own_cluster, long_input, midway, run, tmp_path):
    own_cluster.add_worker()
    output = tmp_path / "out.txt"
    process = midway("combine", long_input[0], "--scheduler", own_cluster.address, output=output)
    own_cluster.client.close()
    own_cluster.scheduler.kill()
    message = process.communicate(timeout=120)[1].decode()
    assert f"error: the Dask scheduler at {own_cluster.address} was lost" in message
    assert "Traceback" not in message, message
    assert "resuming after" in run("combine", long_input[0], "-o", output, "--resume").stderr
    assert output.read_bytes() == long_input[1]


def test_workers_need_none_of_the_files(cluster, run, demo, tmp_path, monkeypatch):
    from fstcomb.parallel.dask_cluster import DaskCluster

    monkeypatch.chdir(tmp_path)
    run("train", "lm", *demo, "-o", "lm.arpa")
    Path("terms").write_text("dough\n")
    options = ("--lm", "lm.arpa", "--require", "terms", "--json", "-n", "3")
    here = run("combine", "-", *demo[1:], *options, stdin=demo[0].read_text())
    crew = DaskCluster.crew

    def without_files(self, function):
        Path("lm.arpa").unlink(), Path("terms").unlink()
        return crew(self, function)

    monkeypatch.setattr(DaskCluster, "crew", without_files)
    options += ("--scheduler", cluster.address)
    there = run("combine", "-", *demo[1:], *options, stdin=demo[0].read_text())
    assert (there.stdout, there.stderr) == (here.stdout, here.stderr)
    assert not Path("terms").exists()


def test_the_model_of_a_killed_run_is_freed(cluster, long_input, midway, wait_until, tmp_path):
    process = midway(
        "combine", long_input[0], "--scheduler", cluster.address, output=tmp_path / "o"
    )
    assert len(cluster.functions_held()) == 2
    process.kill()
    wait_until(lambda: not cluster.functions_held())


def test_ctrl_c_ends_cleanly(cluster, long_input, midway, wait_until, tmp_path):
    output = tmp_path / "out"
    process = midway("combine", long_input[0], "--scheduler", cluster.address, output=output)
    process.send_signal(signal.SIGINT)
    [line] = process.communicate(timeout=60)[1].decode().splitlines()
    assert (process.returncode, line.split("; ")[1]) == (130, "--resume continues it.")
    wait_until(lambda: not cluster.functions_held())


def test_errors_and_warnings_come_home(cluster):
    from fstcomb.lm.model import LanguageModel
    from fstcomb.parallel.dask_cluster import DaskCluster

    with closing(DaskCluster(cluster.address)) as workers:
        with pytest.warns(InputWarning, match="a doubt"):
            list(ordered_map(warn, ["a doubt"], workers))
        with pytest.raises(InputError, match="cannot read absent"):
            list(ordered_map(LanguageModel.load, ["absent"], workers))
    assert not cluster.functions_held()


def test_another_version_on_the_workers_is_refused(cluster, run, demo, monkeypatch):
    monkeypatch.setattr("fstcomb.parallel.dask_cluster.edition", lambda: "older")
    refusal = run("combine", *demo, "--scheduler", cluster.address, status=1).stderr
    assert "a worker has another version" in refusal


def test_an_address_where_nothing_listens(run, demo, monkeypatch):
    monkeypatch.setattr("fstcomb.parallel.dask_cluster._CONNECTING_SECONDS", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        refusal = run("combine", *demo, "--scheduler", address, status=1).stderr
    assert f"cannot reach a Dask scheduler at {address}" in refusal
    assert "missing port" in run("combine", *demo, "--scheduler", "127.0.0.1", status=1).stderr
    assert "needs an address" in run("combine", *demo, "--scheduler", " ", status=2).stderr


@pytest.mark.parametrize("decoder", ["phrase", "hiero", "tree"])
def test_rules_and_translations_are_the_same(cluster, run, demo, tmp_path, monkeypatch, decoder):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("fstcomb.translation.rules._PART_PAIRS", 3)
    monkeypatch.setattr("fstcomb.translation.trees.extraction._BATCH_TREES", 2)
    source, target = demo[0].parent.parent / "source.txt", demo[0]
    lines = target.read_text().replace("(", "-LRB- ").replace(")", " -RRB-").splitlines()
    flat = ("(S " + " ".join(f"(NN {word})" for word in line.split()) + ")" for line in lines)
    Path("flat.ptb").write_text("\n".join(flat))
    trees = ["--trees", "flat.ptb"] * (decoder == "tree")

    def written(folder, *where):
        model = Path(folder, "model")
        run(
            "train", "translator", source, target, "-o", model, "--decoder", decoder, *trees, *where
        )
        table = "phrases" if decoder == "phrase" else "rules"
        run("train", table, source, target, "-o", f"{folder}/table", *trees, *where)
        more = ("--lattices", f"{folder}/far", "--write-trace", f"{folder}/trace", "-n", 3)
        run("translate", model, source, "-o", f"{folder}/out", *more, *where)
        if decoder == "phrase":
            traces = ("--trace", f"{folder}/trace", "--trace", demo[1])
            run("translate", model, source, "-o", f"{folder}/again", *traces, *where)
        files = filter(Path.is_file, Path(folder).rglob("*"))
        return {path.relative_to(folder): path.read_bytes() for path in files}

    here = written("here", "--jobs", 1)
    assert here[Path("out")].count(b"\n") >= 8
    assert written("there", "--scheduler", cluster.address) == here
