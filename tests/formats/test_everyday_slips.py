"""Folders, odd outputs and uneven engines, as users have them. The files are made up."""

import json
from pathlib import Path

import pytest

from fstcomb import InputError

CUE = "1\n00:00:00,000 --> 00:00:04,000\n{}\n"
CHAPTERS = {
    "one": "The ferry left at dawn.\nFog hid the lighthouse.\n",
    "two": "Nobody spoke on deck.\nWe reached an island by noon.\n",
}


@pytest.mark.parametrize(
    "files",
    [
        {"de.json": '{"save": "Speichern"}', "fr.json": '{"save": "Enregistrer"}'},
        {"ep1.srt": CUE.format("<i>Guten Morgen</i>"), "ep2.srt": CUE.format("Es regnet")},
    ],
)
def test_folders_of_several_localised_files_are_refused(read, files):
    read.save({f"{system}/{name}": text for system in "ab" for name, text in files.items()})
    first = next(iter(files))
    with pytest.raises(InputError, match=f"fstcomb combine a/{first} b/{first}"):
        read(["a", "b"])


def test_a_document_that_lacks_a_line_is_named_and_still_written(run, read):
    read.save({f"{system}/{name}.txt": text for system in "abc" for name, text in CHAPTERS.items()})
    read.save({"c/two.txt": "Nobody spoke on deck.\n"})
    assert "c/two.txt has fewer lines" in run("combine", *"abc", "-o", "best/").stderr
    for name, text in CHAPTERS.items():
        assert Path(f"best/{name}.txt").read_text().split() == text.split()


@pytest.mark.parametrize("output", ["new/", "out.txt.zst"])
def test_an_output_is_not_written_as_what_its_name_denies(run, read, output):
    run("combine", *read.save({"a": "x\n", "b": "x\n"}), "-o", output, status=1)
    assert not Path(output.rstrip("/")).exists()


def test_a_label_and_its_tooltip_are_no_rivals(run, read):
    strings = {
        "save": {"label": "Datei speichern", "tooltip": "Die Datei speichern"},
        "open": {"label": "Datei laden", "tooltip": "Eine Datei laden"},
    }
    run("combine", *read.save({f"{n}.json": json.dumps(strings) for n in "abc"}), "-o", "de.json")
    assert json.loads(Path("de.json").read_text()) == strings


def test_outvoted_words_take_no_time_from_a_cue(run, read):
    said = {
        "a": "The ferry is late.",
        "b": "The ferry is late.",
        "c": "Well I think the ferry is late.",
    }
    files = read.save({f"{name}.srt": CUE.format(text) for name, text in said.items()})
    found = run("combine", *files, "--format", "srt", "--method", "vote").stdout
    assert found.strip() == CUE.format(said["a"]).strip()


def test_digits_last_as_long_as_their_words(run, request):
    demo = request.config.rootpath / "data/demo/transcripts"
    found = run("combine", demo, "--method", "vote", "--lang", "en", "--to", "ctm").stdout
    times = {row[4]: row[2:4] for row in map(str.split, found.splitlines())}
    assert (times["350"], times["12%."]) == (["5.700", "0.950"], ["8.950", "0.630"])


def test_an_engine_that_stops_early_leaves_the_rest_their_times(run, read):
    first, second = "Did the factory open on time?", "Yes, it opened in early March."
    words = enumerate(first.lower().strip("?").split())
    files = {
        "a.ctm": "".join(f"talk 1 {0.4 * at:.1f} 0.4 {word}\n" for at, word in words),
        "b.srt": CUE.format(first) + f"\n2\n00:00:05,000 --> 00:00:08,000\n{second}\n",
        "c.txt": f"{first} {second}\n",
    }
    found = run("combine", *read.save(files), "--method", "vote", "--to", "srt").stdout
    assert f"00:00:05,000 --> 00:00:08,000\n{second}" in found


def test_a_silent_recording_abstains(run, read):
    files = {"a.json": '{"segments": [], "word_segments": []}', "b.srt": CUE.format("Hello.")}
    assert run("combine", *read.save(files), "--to", "text").stdout == "Hello.\n"


def test_catalogues_must_have_the_same_plural_forms(run, read):
    def catalogue(count, more=""):
        forms = "".join(f'msgstr[{n}] "plik{n}"\n' for n in range(count))
        header = f'msgid ""\nmsgstr "Plural-Forms: nplurals={count}; plural=0;\\n"\n\n'
        return f'{header}msgid "file"\nmsgid_plural "files"\n{forms}\n{more}'

    more = 'msgid "a"\nmsgstr "b"\n\nmsgid "c"\nmsgstr "d"\n'
    files = read.save({"a.po": catalogue(2, more), "b.po": catalogue(3)})
    assert "a.po has 2 plural forms" in run("combine", *files, status=1).stderr


def test_a_report_is_written_though_the_output_replaces_an_input(run, read):
    files = read.save({"a.txt": "a cat\n", "b.txt": "the cat\n", "c.txt": "the cat\n"})
    run("combine", *files, "-o", "a.txt", "--report", "r.html")
    assert Path("a.txt").read_text() == "the cat\n"
    assert Path("r.html").read_text().rstrip().endswith("</html>")
