import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

import fstcomb
from fstcomb.formats import checkpoint

SAMPLES = Path(__file__).parent.parent / "samples"


def test_a_run_that_is_stopped_twice_gives_the_same_bytes(long_input, midway, run, tmp_path):
    folder, whole = long_input
    output = tmp_path / "out.txt"
    for number, more in ((signal.SIGKILL, []), (signal.SIGINT, ["--resume"])):
        process = midway("combine", folder, "-j1", *more, output=output)
        process.send_signal(number)
        process.communicate()
    assert not output.exists()
    resumed = run("combine", folder, "-o", output, "--resume", "-j2")
    assert "resuming after" in resumed.stderr
    assert "segments: 2,400" in resumed.stderr
    assert output.read_bytes() == whole
    assert list(tmp_path.iterdir()) == [output]


@pytest.fixture
def interrupt(run, monkeypatch, tmp_path, demo):
    """Work in a folder with the demo, and stop a run at its sixth segment."""
    shutil.copytree(demo[0].parent, tmp_path / "run" / "systems")
    monkeypatch.chdir(tmp_path / "run")
    add = checkpoint.Checkpoint.add

    def add_five(self, value):
        if self.count == 5:
            raise KeyboardInterrupt
        add(self, value)

    def stopped(*arguments, stdin=None):
        with monkeypatch.context() as patch:
            patch.setattr(checkpoint, "_BATCH_SECONDS", 0)
            patch.setattr(checkpoint.Checkpoint, "add", add_five)
            run(*arguments, status=130, stdin=stdin)

    return stopped


@pytest.mark.parametrize(
    "options",
    [
        ["--json", "--report", "page.html"],
        ["-n", "3"],
        ["--to", "wmt-xml"],
        ["--method", "vote", "--to", "jsonl"],
        ["--require", "terms"],
    ],
)
def test_every_output_and_the_summary_are_the_same(interrupt, run, options):
    def written():
        return {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}

    Path("terms").write_text("dough\nunheard\n")
    command = ("combine", "systems", "-o", "out.gz", *options)
    interrupt(*command)
    resumed, files = run(*command, "--resume"), written()
    assert resumed.stderr == "resuming after 5 segments\n" + run(*command).stderr
    assert files == written()


def test_kept_results_are_used_and_a_torn_line_is_redone(interrupt, run):
    whole = run("combine", "systems").stdout.splitlines()
    interrupt("combine", "systems", "-o", "out")
    kept = Path("out.resume").read_text()
    Path("out.resume").write_text(kept.replace(whole[0], "recalled")[:-9])
    assert "after 4 segments" in run("combine", "systems", "-o", "out", "--resume").stderr
    assert Path("out").read_text().splitlines() == ["recalled", *whole[1:]]


@pytest.mark.parametrize(
    ("change", "options", "complaint"),
    [
        ("systems/birch.txt", [], "these inputs have changed: systems/birch.txt"),
        ("terms", [], "these inputs have changed: terms"),
        (None, ["--lowercase"], "these options differ: --lowercase"),
        (None, ["--cost", "shift=3"], "these options differ: --cost"),
        (None, ["systems/alder.txt"], "these options differ: SYSTEM..."),
    ],
)
def test_a_changed_run_is_refused(interrupt, run, change, options, complaint):
    Path("terms").write_text("the end\n")
    command = ("combine", "systems", "--forbid", "terms", "-o", "out")
    interrupt(*command)
    kept = Path("out.resume").read_bytes()
    if change:
        Path(change).write_text(Path(change).read_text().replace("the", "The"))
    assert complaint in run(*command, *options, "--resume", status=1).stderr
    assert Path("out.resume").read_bytes() == kept
    assert not Path("out").exists()


def test_stdin_is_compared_by_content(interrupt, run):
    text = Path("systems/alder.txt").read_text()
    command = ("combine", "-", "systems/birch.txt", "systems/cedar.txt", "-o", "out", "--resume")
    interrupt(*command, stdin=text)
    assert "have changed: -" in run(*command, stdin=text.upper(), status=1).stderr
    assert "resuming after 5" in run(*command, stdin=text).stderr


def test_an_input_that_is_also_the_output_is_checked(interrupt, run):
    command = ("combine", *sorted(Path("systems").iterdir()), "-o", "systems/alder.txt")
    interrupt(*command)
    Path("systems/alder.txt").write_text(Path("systems/alder.txt").read_text().upper())
    assert "have changed: alder.txt" in run(*command, "--resume", status=1).stderr


def test_a_piped_constraint_is_compared_by_content(interrupt, run):
    def acceptor(text):
        return fstcomb.Lattice.of(text).fst.write_to_string()

    command = ("combine", "systems", "--constraint", "-", "-o", "out", "--resume")
    interrupt(*command, stdin=acceptor("one"))
    assert "have changed: -" in run(*command, stdin=acceptor("two"), status=1).stderr


def test_files_that_are_not_read_may_change(interrupt, run):
    Path("systems/old").mkdir()
    Path("systems/old/dangling").symlink_to("nowhere")
    interrupt("combine", "systems", "-o", "out")
    Path("systems/old/notes").write_text("new")
    assert "resuming after 5" in run("combine", "systems", "-o", "out", "--resume").stderr


def test_only_a_dead_runs_scratch_is_removed(run, demo, tmp_path):
    with subprocess.Popen(["true"]) as dead:
        pass
    kept = {f".out.{os.getppid()}.part", f".out.2.{dead.pid}.part"}
    for name in (*kept, f".out.{dead.pid}.part"):
        (tmp_path / name).touch()
    run("combine", *demo, "-o", tmp_path / "out")
    assert {path.name for path in tmp_path.iterdir()} == {"out", *kept}


def test_a_moved_run_resumes_from_another_folder(interrupt, run, monkeypatch, tmp_path):
    interrupt("combine", "systems", "-o", "systems/out")
    monkeypatch.chdir(tmp_path)
    Path("run").rename("moved")
    resumed = run("combine", "moved/systems", "-o", "moved/systems/out", "--resume", "-q")
    assert resumed.stderr == "resuming after 5 segments\n"


def test_without_resume_it_starts_afresh_and_says_so(interrupt, run):
    interrupt("combine", "systems", "-o", "out")
    assert "starting afresh" in run("combine", "systems", "-o", "out", "--lowercase").stderr
    assert Path("out").read_text().islower()
    assert not Path("out.resume").exists()


def test_what_cannot_be_resumed(run, demo, tmp_path):
    assert "needs -o FILE" in run("combine", *demo, "--resume", status=2).stderr
    stranger = tmp_path / "out.resume"
    stranger.write_text("my own notes\n")
    assert "in the way" in run("combine", *demo, "-o", tmp_path / "out", status=1).stderr
    stranger.write_text(json.dumps({"format": "fstcomb checkpoint", "version": 99}) + "\n")
    refusal = run("combine", *demo, "-o", tmp_path / "out", "--resume", status=1).stderr
    assert "format version 99" in refusal


def test_a_checkpoint_of_version_1_opens(run, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(SAMPLES / "checkpoint-v1", tmp_path / "run"))
    options = ("--json", "-n", "2", "--report", "page.html", "--resume")
    resumed = run("combine", "a.txt", "b.txt", "c.txt", "-o", "out", *options)
    assert "another version of fstcomb" in resumed.stderr
    assert "resuming after 1 segments" in resumed.stderr
    first, second = map(json.loads, Path("out").read_text().splitlines())
    assert (first["text"], second["text"]) == ("the cat sat", "it rains today")
    assert first["words"][0]["alternatives"][0]["text"] == "a"
    assert Path("page.html").read_text("utf-8").count('"hypotheses":[[') == 2


@pytest.mark.parametrize(
    "options",
    [
        ["-n", "3", "--lattices", "out.far", "--write-trace", "out.xml"],
        ["--tree"],
        ["--trace", "systems/alder.txt", "--trace", "systems/birch.txt"],
    ],
)
def test_a_translation_resumes(interrupt, run, demo, options):
    def written():
        return {path: path.read_bytes() for path in Path().glob("out*")}

    source = shutil.copy(demo[0].parent.parent / "source.txt", ".")
    run("train", "translator", source, "systems/cedar.txt", "-o", "model", "--decoder", "hiero")
    command = ("translate", "model", source, "-o", "out", *options)
    interrupt(*command)
    Path("model/notes").write_text("not the translator's")
    settings = Path("model/translator.json")
    settings.write_text(settings.read_text() + " ")
    assert "changed: model/translator.json" in run(*command, "--resume", status=1).stderr
    settings.write_text(settings.read_text()[:-1])
    assert "resuming after 5" in run(*command, "--resume").stderr
    files = written()
    run(*command)
    assert files == written()


def test_a_translations_checkpoint_of_version_1_opens(run, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(SAMPLES / "checkpoint-v1", tmp_path / "run"))
    shutil.copytree(SAMPLES.parent / "translation" / "translator-v1", "model")
    command = ("translate", "model", "a.txt", "--lattices", "x.far", "--write-trace", "x.xml")
    assert "resuming after 1" in run(*command, "-o", "translated", "--resume").stderr
    assert run("best", "x.far").stdout == Path("translated").read_text().lower()
    assert Path("x.xml").read_text().count("<hyp ") == 2


@pytest.mark.parametrize(
    "flag", ["--ref", "--source", "--require", "--forbid", "--glossary", "--model", "--lm"]
)
def test_every_file_that_a_run_reads_is_checked(interrupt, run, demo, flag):
    shutil.copy(demo[0], "given")
    if flag == "--glossary":
        Path("given").write_text("Teig\tdough\n")
    elif flag == "--model":
        run("tune", "systems", "--ref", demo[0], "-o", "given", "-j1")
    elif flag == "--lm":
        run("train", "lm", demo[0], "-o", "given")
    command = ("combine", "systems", "--source", demo[1], flag, "given", "-o", "out")
    interrupt(*command)
    Path("given").write_text(Path("given").read_text().replace("\n", " \n", 1))
    assert "have changed: given" in run(*command, "--resume", status=1).stderr


def test_a_call_resumes_a_command(interrupt, run, capsys):
    Path("terms").write_text("dough\n")
    command = ("combine", "systems", "--require", "terms", "--cost", "shift=2", "--json")
    interrupt(*command, "-o", "out")
    options = {"require": Path("terms"), "costs": {"shift": 2}, "to": "jsonl"}
    assert fstcomb.combine_files(Path("systems"), "out", resume=True, **options).segments == 8
    assert "resuming after 5" in capsys.readouterr().err
    assert Path("out").read_text() == run(*command).stdout


@pytest.mark.parametrize(
    ("keyword", "value"),
    [
        ("forbid", lambda word: iter([word])),
        ("constraints", lambda word: [fstcomb.Lattice.of(word)]),
    ],
)
@pytest.mark.filterwarnings("ignore::fstcomb.InputWarning")
def test_a_call_compares_objects_by_content(interrupt, monkeypatch, capsys, keyword, value):
    def call(word):
        fstcomb.combine_files("systems", "out", resume=True, **{keyword: value(word)})

    with monkeypatch.context() as patch:
        patch.setattr(checkpoint, "_BATCH_SECONDS", 0)
        patch.setattr(checkpoint.Checkpoint, "discard", checkpoint.Checkpoint.keep)
        call("the")
    with pytest.raises(fstcomb.InputError, match="these options differ"):
        call("a")
    call("the")
    assert "resuming after 8" in capsys.readouterr().err
