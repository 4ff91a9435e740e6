"""Files that we know and do not read. As lines, they would give wrong results without a word."""

import re
from collections.abc import Sequence

from fstcomb.errors import InputError
from fstcomb.formats.paths import extension
from fstcomb.text.files import TextFile

_LOCALISED = "Convert it to XLIFF, PO or JSON"
_EXTRACT = "Take its text out, with a line for each segment"
_OUTPUT = "Name the file that it wrote its translations to"
_OCR = "Have the engine write plain text"
# What it is, its extensions, a pattern that its first lines match, and the way forward.
_KINDS = (
    ("a TMX translation memory", ".tmx", r"<tmx\b", "Export it as XLIFF or CSV"),
    ("a TBX term base", ".tbx", r"<(martif|tbx)\b", "Export it as CSV, for --glossary"),
    ("Qt's translations", "", r"<TS\b", "Convert it to XLIFF with lconvert"),
    (".NET's resources", ".resx .resw", "", _LOCALISED),
    ("Apple's strings", ".strings .stringsdict .xcstrings", r'(^"[^"]+" = ".*";\n){2}', _LOCALISED),
    ("Java's properties", ".properties", "", _LOCALISED),
    ("a Fluent resource", ".ftl", "", _LOCALISED),
    ("YAML", ".yaml .yml", "", "Convert it to JSON"),
    ("subtitles in ASS or SSA", ".ass .ssa", r"\A\[Script Info\]", "Convert it to SRT"),
    (
        "subtitles in TTML or SBV",
        ".ttml .dfxp .sbv",
        r"\A(<\?xml.*>\s*)?<tt\s",
        "Convert it to SRT",
    ),
    ("a Praat TextGrid", ".textgrid", r'\AFile type = "ooTextFile', "Convert it to CTM"),
    ("speakers' turns in RTTM", ".rttm", "", "Name the transcripts"),
    ("a page in ALTO, PAGE or hOCR", ".hocr", r"<alto\b|<PcGts\b|=.ocr_page", _OCR),
    ("Tesseract's table of words", "", r"\Alevel\tpage_num\t", _OCR),
    ("a treebank in CoNLL-U", ".conllu", r"^1(\t[^\t\n]+){9}\n2\t", _EXTRACT),
    ("a confusion network", ".cn", r"\A# fstcomb confusion", "Name it to `fstcomb build network`"),
    ("a language model", ".arpa", r"^\\data\\\nngram", "Give it with --lm"),
    ("a phrase table", "", r"\A(.+ \|\|\| .+ \|\|\|( [\d.e-]+){4,5} ?(\|.*)?\n){3}", _EXTRACT),
    ("OpenNMT's log", "", r"^.*SENT \d+: .*\nPRED \d+: ", "Name the file of its -output"),
    ("Marian's log", "", r"^\[[-\d :]+\] (\[(marian|config)\]|Best translation \d)", _OUTPUT),
    ("an HTML page", "", r"(?i)\A\s*(<!doctype html|<html\b)", _EXTRACT),
    ("RTF", ".rtf", r"\A\{\\rtf", "Save it as plain text"),
    ("XML of a kind that we do not know", ".xml", r"\A\s*<\?xml\s", _EXTRACT),
)


def refuse_foreign(file: TextFile, head: Sequence[str]) -> None:
    start, end = "".join(line[:300] + "\n" for line in head), extension(file.path)
    is_markup = start.lstrip().startswith("<")
    for kind, extensions, pattern, way in _KINDS:
        shows = pattern and (is_markup or pattern[0] != "<") and re.search(pattern, start, re.M)
        if shows or (head and end in extensions.split()):
            raise InputError(
                f"{file.name} seems to be {kind}, which is not read here\n"
                f"{way}. To combine its lines as they are, give --format text."
            )
