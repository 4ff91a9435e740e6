"""Made-up localised files go in, and other people's libraries read what comes out."""

import gettext
import io
import json
import subprocess
import sys
import warnings
from pathlib import Path

import pytest
import srt
import webvtt
from babel.messages import mofile, pofile
from moz.l10n.formats import Format
from moz.l10n.resource import parse_resource
from translate.storage import aresource, xliff, xliff2

import fstcomb
from fstcomb.errors import InputError


@pytest.fixture
def combine(read):
    """Save the systems' files, combine them, and return the output. Warnings are noted."""

    def combined(systems, output, **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            fstcomb.combine_files(read.save(systems), output, **options)
        combined.warnings = "\n".join(str(warning.message) for warning in caught)
        return Path(output).read_text("utf-8") if output != "-" else None

    return combined


POLISH = r"""# Kept by the garden club.
msgid ""
msgstr ""
"Content-Type: text/plain; charset=ISO-8859-2\n"
"Plural-Forms: nplurals=3; plural=n==1 ? 0 : n%10>=2 && n%10<=4 ? 1 : 2;\n"
"""


def po(*entries):
    return "\n".join([POLISH, *entries])


def entry(source, text, before=""):
    return f'{before}msgid "{source}"\nmsgstr "{text}"\n'


def seeds(*forms):
    lines = (f'msgstr[{n}] "{form}"\n' for n, form in enumerate(forms))
    return 'msgid "One seed"\nmsgid_plural "%d seeds"\n' + "".join(lines)


def test_po_entries_meet_by_key_and_come_back_whole(combine):
    note = '#. A button\n#: shed.c:7\nmsgctxt "verb"\n'
    water, noun = entry("Water", "Podlej", note), entry("Water", "Woda")
    plural = seeds("%d nasiono", "%d nasiona", "%d nasion")
    files = {
        "a.po": po(entry("Water", "Polej", note), noun, seeds("%d nasiono", "nasiona", "nasion")),
        "b.po": po(plural, noun, water),
        "c.po": po(entry("Dig: \\n", "Kop już: \\n"), water, seeds("nasiono", "nasiona", "")),
    }
    files["c.po"] = files["c.po"].encode("iso-8859-2")
    written = combine(files, "out.po")
    catalog = pofile.read_po(io.StringIO(written))
    kept = catalog.get("Water", "verb")
    assert (kept.auto_comments, kept.locations) == (["A button"], [("shed.c", 7)])
    assert "garden club" in catalog.header_comment
    compiled = io.BytesIO()
    mofile.write_mo(compiled, catalog, use_fuzzy=True)
    found = gettext.GNUTranslations(io.BytesIO(compiled.getvalue()))
    assert (found.pgettext("verb", "Water"), found.gettext("Water")) == ("Podlej", "Woda")
    assert found.gettext("Dig: \n") == "Kop już: \n"
    forms = [found.ngettext("One seed", "", n) for n in (1, 3, 7)]
    assert forms == ["%d nasiono", "%d nasiona", "%d nasion"]


def test_msgfmt_accepts_the_output_and_counts_the_doubtful(combine, needs):
    needs("msgfmt", "gettext")
    files = {
        f"{name}.po": po(
            entry("Rake", "Grabie", "#, fuzzy\n" * (name == "a")), entry("Hoe\\n", hoe)
        )
        for name, hoe in zip("abc", ("Motyka", "Graca", "Kopaczka"), strict=True)
    }
    written = combine(files, "out.po")
    assert '\n\nmsgid "Rake"' in written
    assert "1 of the 2 entries are marked fuzzy" in combine.warnings
    command = ["msgfmt", "--check", "--statistics", "out.po"]
    told = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "1 translated message, 1 fuzzy" in told


def test_what_is_no_translation_of_this_entry_abstains_or_is_marked(combine):
    guessed = entry("Dig", "Siej", '#, fuzzy\n#| msgid "Sow"\n')
    copied, numbered = (
        entry("Rake it", "Rake it"),
        entry("%s, %s", "%2$s, %1$s", "#, python-format\n"),
    )
    stale = po(guessed, copied, numbered)
    right = po(entry("Dig", "Kop"), entry("Rake it", "Zgrab to"), numbered)
    output = combine({"a.po": stale, "b.po": stale, "c.po": right}, "out.po")
    catalog = pofile.read_po(io.StringIO(output))
    assert (catalog["Dig"].string, catalog["Dig"].fuzzy) == ("Kop", False)
    assert catalog["Rake it"].fuzzy
    assert catalog["%s, %s"].fuzzy


@pytest.mark.parametrize("untouched", ["Rake it all", '<mrk id="m"/>'])
def test_an_untouched_target_of_xliff_2_abstains(combine, untouched):
    def file(state, target):
        return (
            '<xliff xmlns="urn:oasis:names:tc:xliff:document:2.0" version="2.0" srcLang="en">'
            f'<file id="f"><unit id="1"><segment state="{state}"><source>Rake it all</source>'
            f"<target>{target}</target></segment></unit></file></xliff>"
        )

    files = dict.fromkeys(["a.xlf", "b.xlf"], file("initial", untouched))
    output = combine(files | {"c.xlf": file("translated", "Zgrab wszystko")}, "out.xlf")
    assert "<target>Zgrab wszystko</target>" in output


def test_webvtt_becomes_srt_without_its_names_and_notes(combine):
    text = (
        "WEBVTT\n\nc1\n00:01.000 --> 00:03.000\nSalt &amp; pepper\n\nNOTE ask Ann\n\n"
        "c2\n00:04.000 --> 00:06.000\nGood night\n"
    )
    output = combine({"a.vtt": text, "b.vtt": text}, "out.srt")
    assert [cue.content for cue in srt.parse(output)] == ["Salt & pepper", "Good night"]


def test_a_note_within_a_string_is_kept(combine):
    said = r"Najpierw podlej wszystkie grządki.\n\n(Uwaga: nie w południe.)"
    one = po(entry("Water the beds first, but not at noon.", said))
    files = {"a.po": one, "b.po": one, "c.po": one.replace("podlej", "zroś")}
    (message,) = [m for m in pofile.read_po(io.StringIO(combine(files, "out.po"))) if m.id]
    assert message.string == said.replace(r"\n", "\n")


def test_lines_fill_in_the_template_that_they_translate(combine, read):
    read.save({"en.pot": entry("Rake %s", "") + "\n" + entry("Hoe", "")})
    files = {"a.txt": "Zgrab\nMotyka\n", "b.txt": "Zgrab\nMotyka\n", "c.txt": "Zgrab %s\nGraca\n"}
    catalog = pofile.read_po(io.StringIO(combine(files, "pl.po", source="en.pot")))
    assert [message.string for message in catalog if message.id] == ["Zgrab %s", "Motyka"]


@pytest.mark.parametrize("fault", ['msgid "Hoe"\nmsgstr "Motyka\n', 'msgid "Hoe"\nMotyka\n'])
def test_a_broken_po_file_is_refused_at_its_line(read, fault):
    with pytest.raises(InputError, match=r"a\.po, line 2"):
        read({"a.po": fault})


def first_version(**targets):
    sources = {"pick": 'Pick <g id="1">ripe</g> pears &amp; plums.', "dig": "Dig &lt;b&gt;"}
    units = "".join(
        f'<trans-unit id="{id}"><source>{sources[id]}</source>'
        + (f"<target>{text}</target>" if text else "")
        + "<note>On the gate</note></trans-unit>"
        for id, text in targets.items()
    )
    return (
        '<xliff version="1.2" xmlns="urn:oasis:names:tc:xliff:document:1.2"><!-- Spring -->'
        f'<file original="shed" source-language="en" datatype="plaintext"><body>{units}'
        '<trans-unit id="x" translate="no"><source>Brand</source></trans-unit>'
        "</body></file></xliff>"
    )


def test_xliff_1_keeps_tags_and_notes(combine):
    right = 'Pflücke <g id="1">reife</g> Birnen &amp; Pflaumen.'
    files = {
        "a.xlf": first_version(pick=right.replace("Pflücke", "Nimm"), dig=""),
        "b.xlf": first_version(dig="Grabe &lt;b&gt;", pick=right.replace("Birnen", "Äpfel")),
        "c.xml": first_version(pick=right.replace("Pflaumen", "Zwetschgen")),
    }
    written = combine(files, "out.xlf")
    assert f">{right}</target>" in written
    assert "<!-- Spring -->" in written
    pick, dig, brand = xliff.xlifffile.parsestring(written.encode()).units
    assert (pick.isreview(), dig.isreview()) == (True, False)
    assert (dig.target, dig.getnotes(), brand.target) == ("Grabe <b>", "On the gate", None)
    assert len(list(parse_resource(Format.xliff, written).all_entries())) == 3


def test_xliff_2_binds_its_own_source(combine):
    def second_version(*texts):
        units = "".join(
            f'<unit id="u{n}"><segment><source>{source}</source>'
            f"<target>{text}</target></segment></unit>"
            for n, (source, text) in enumerate(
                zip(['Sow <ph id="1"/> now', "Hoe"], texts, strict=True)
            )
        )
        return (
            '<xliff xmlns="urn:oasis:names:tc:xliff:document:2.0" version="2.0" srcLang="en">'
            f'<file id="f">{units}</file></xliff>'
        )

    files = {
        "a.xlf": second_version("Säe jetzt", "Hacke"),
        "b.xlf": second_version("Säe jetzt", "Karst"),
        "c.xlf": second_version('Säe <ph id="1"/> jetzt', "Jäter"),
    }
    written = combine(files, "out.xlf")
    assert '<target>Säe <ph id="1"/> jetzt</target>' in written
    assert written.count('state="initial" subState="fstcomb:needs-review"') == 2
    hoes = ("Hacke", "Karst", "Jäter")
    assert xliff2.Xliff2File.parsestring(written.encode()).units[1].target in hoes


def test_units_with_one_id_and_other_sources_are_refused(read):
    one = first_version(dig="Grabe")
    with pytest.raises(InputError, match=r"'dig' is 'Dig <b>' in a\.xlf, but 'Water"):
        read({"a.xlf": one, "b.xlf": one.replace("Dig", "Water the beans")})


def android(greeting, *plurals, more=""):
    items = "".join(f'<item quantity="{q}">{text}</item>' for q, text in plurals)
    return (
        '<resources xmlns:xliff="urn:oasis:names:tc:xliff:document:1.2">\n  <!-- The gate -->\n'
        f'  <string name="hello">{greeting}</string>\n  <plurals name="seeds">{items}</plurals>\n'
        f'  <string name="app" translatable="false">Shed</string>\n{more}</resources>'
    )


def test_android_strings_are_compared_as_shown_and_escaped_again(combine, read):
    name = '<xliff:g id="n">%1$s</xliff:g>'
    one, many, bare = ("one", "%d graine"), ("many", "%d de graines"), ("many", "de graines")
    days = '<string-array name="days"><item>lundi</item><item>@string/app</item></string-array>'
    read.save(
        {"en.xml": android(f"The water of {name}", ("one", "%d seed"), ("other", "%d seeds"))}
    )
    files = {
        "a.xml": android(rf"L\'eau de {name} est <b>fraîche</b> ce soir", one, bare),
        "b.xml": android(f'"L\'eau de {name} est <b>froide</b> ce matin"', one, bare, more=days),
        "c.xml": android(rf"L\u0027eau   de {name} reste <b>fraîche</b> ce matin", one, many),
    }
    written = combine(files, "strings.xml", source="en.xml")
    assert rf">L\'eau de {name} est <b>fraîche</b> ce matin<" in written
    assert "<!-- The gate -->" in written
    units = aresource.AndroidResourceFile.parsestring(written.encode()).units
    assert [unit.getid() for unit in units][:3] == ["hello", "seeds", "app"]
    entries = {each.id: each for each in parse_resource(Format.android, written).all_entries()}
    assert entries["days", "0"].value.pattern == ["lundi"]
    assert '<item quantity="many">%d de graines</item>' in written


def test_nested_json_keeps_its_shape(combine, read):
    def strings(sow, few, **more):
        shed = {"title": "Szopa", "text": sow, "size": 3, "tips": ["Kop", "Siej"]}
        return json.dumps({"shed": shed, "seed_few": few, **more}, indent=4)

    read.save({"en.json": '{"shed": {"text": "Sow {{what}}"}, "seed_other": "{{count}} seeds"}'})
    files = {
        "a.json": strings("Zasiej {{co}}", "nasiona"),
        "b.json": strings("Zasiej {{co}}", "nasiona", gate={"open": "Otwórz"}),
        "c.json": strings("Zasiej {{what}}", "{{count}} nasiona", hoe="Motyka "),
    }
    written = combine(files, "pl.json", source="en.json")
    more = {"gate": {"open": "Otwórz"}, "hoe": "Motyka "}
    assert json.loads(written) == json.loads(
        strings("Zasiej {{what}}", "{{count}} nasiona", **more)
    )
    assert written.startswith('{\n    "shed"')
    assert "en.json has no source for 5 of the entries" in combine.warnings


@pytest.mark.parametrize(
    ("document", "ids"),
    [
        ({"sow": "Säen", "dig_deep": "Graben"}, ["sow", "dig_deep"]),
        ({"@@locale": "de", "sow": "Säen", "@sow": {"description": "A verb"}}, ["sow"]),
        ({"sow": {"message": "Säen", "description": "A verb"}}, ["sow.message"]),
        (
            {"a": {"title": "Beet", "text": "Wir säen."}, "b": {"title": "Tor", "text": "Zu!"}},
            ["a.title", "a.text", "b.title", "b.text"],
        ),
        ({"s1": {"oak": "we sow beans", "elm": "we sow peas"}}, ["s1"]),
        ({"s1": {"source": "wir säen", "text": "we sow"}}, ["s1"]),
    ],
)
def test_json_is_a_table_only_if_it_looks_like_one(read, document, ids):
    assert [segment.id for segment in read({"a.json": json.dumps(document)})] == ids


def cues(*texts, vtt=False):
    times = [f"00:00:{n:02},000 --> 00:00:{n:02},900" for n in range(len(texts))]
    if vtt:
        times = [line.replace(",", ".") + " line:10%" for line in times]
    blocks = (f"{n + 1}\n{times[n]}\n{text}\n\n" for n, text in enumerate(texts) if text)
    return "WEBVTT\n\nNOTE by the club\n\n" * vtt + "".join(blocks)


SAID = [
    ("Wir säen heute\n<i>rote</i> Bohnen im Hof.", "- Wann?\n- Um 9", "Ja.", "Gut.", "12"),
    ("Wir pflanzen heute <i>rote</i>\nBohnen im Beet.", "- Wann?\n- Um 9", "", "Gut.", "12"),
    ("Sie säen heute <i>rote</i> Bohnen\nim Beet.", "- Wo?\n- Um 9", "Ja.", "Gut.", "12"),
]


def test_translated_subtitles_keep_their_cues(combine):
    files = {f"{n}.srt": cues(*own) for n, own in enumerate(SAID)}
    found = list(srt.parse(combine(files, "out.srt", splice="free")))
    assert found[0].content.replace("\n", " ") == "Wir säen heute <i>rote</i> Bohnen im Beet."
    assert found[0].content.count("\n") == 1
    assert [cue.content for cue in found[1:]] == list(SAID[0][1:])
    assert [cue.end.total_seconds() for cue in found] == [0.9, 1.9, 2.9, 3.9, 4.9]
    assert webvtt.from_string(combine(files, "out.vtt"))[1].text == SAID[0][1]
    assert combine(files, "out.txt").splitlines()[1] == "- Wann? - Um 9"


def test_webvtt_keeps_its_notes_and_settings(combine, capsys):
    files = {f"{n}.vtt": cues(*own[1:], vtt=True) for n, own in enumerate(SAID[::2] + SAID[:1])}
    combine(files, "-")
    assert capsys.readouterr().out == cues(*SAID[0][1:], vtt=True)


def test_subtitles_can_be_read_as_transcripts(read):
    files = {f"{n}.srt": cues(*own) for n, own in enumerate(SAID)}
    assert (read(files).is_recorded, read(files, format="srt").is_recorded) == (False, True)


def test_a_localised_format_needs_a_file_to_fill_in(combine):
    with pytest.raises(InputError, match="no input is one"):
        combine({"a.txt": "Hacke\n"}, "out.po")
    assert combine({"a.po": entry("Hoe", "Hacke")}, "out.tsv") == "Hoe\tHacke\n"


def test_a_missing_extra_gives_its_command(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "polib", None)
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(InputError, match=r"pip install '\.\[l10n\]'"):
        read({"a.po": entry("Hoe", "Hacke")})
    with pytest.raises(InputError, match=r"pip install '\.\[excel\]'"):
        read({"a.xlsx": b"PK\x03\x04"})
