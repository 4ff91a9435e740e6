"""gettext's PO files and POT templates, through polib."""

import math
import re
from collections.abc import Iterator
from copy import deepcopy
from typing import Any

from fstcomb.errors import InputError, missing_extra
from fstcomb.formats.localisation.resources import Message, Resource
from fstcomb.text.files import TextFile

# polib passes over what it cannot read in these, and would lose a character at each end.
_OPEN_STRING = re.compile(r'\s*(msg\w+(\[\d+\])?\s++|(?="))(?!"(?:[^"\\]|\\.)*+"\s*$)')


class Catalog(Resource):
    format = "po"
    review_mark = "fuzzy"

    def __init__(self, file: TextFile) -> None:
        super().__init__(file)
        try:
            import polib
        except ImportError:
            raise missing_extra(f"the PO file {file.name} needs polib", "l10n") from None
        fix = "Mend it there; `msgfmt --check` says more."
        for number, line in file.numbered():
            if _OPEN_STRING.match(line):
                raise file.error(number, "this string is not within one pair of quotes", fix)
        # polib would cut lines at these as well.
        self._breaks = {
            ord(c): 0xD800 + n for n, c in enumerate("\v\f\x1c\x1d\x1e\x85\u2028\u2029")
        }
        try:
            # The last line keeps polib from taking the text for a path.
            self._entries = polib.pofile(file.text().translate(self._breaks) + "\n\n")
        except (OSError, ValueError) as error:
            found = re.search(r"line (\d+)", str(error))
            raise file.error(int(found[1]) if found else 1, "this is not valid PO", fix) from None
        self._filled: set[int] = set()
        stated = re.search(
            r"nplurals *= *(\d{1,3})", self._entries.metadata.get("Plural-Forms", "")
        )
        self._plurals = int(stated[1]) if stated else math.inf

    def messages(self) -> Iterator[Message]:
        for entry in self._entries:
            if entry.obsolete or not entry.msgid:
                continue
            key = f"{entry.msgctxt}|{entry.msgid}" if entry.msgctxt else entry.msgid
            if not entry.msgid_plural:
                yield self._message(key, entry.msgstr, entry, None, entry.msgid)
            for form, text in sorted(entry.msgstr_plural.items()):
                # With one form, or with three, the first is not just for a single thing.
                is_single = form == 0 and len(entry.msgstr_plural) == 2
                source = entry.msgid if is_single else entry.msgid_plural
                yield self._message(f"{key}[{form}]", text, entry, form, source)

    def adopt(self, message: Message) -> None:
        entry, form = message.node
        if form is not None and form >= self._plurals:
            raise InputError(
                f"{self.file.name} has {self._plurals} plural forms, but another file has more\n"
                "Give every file the Plural-Forms of the language, or leave out those that lack it."
            )
        own = self._entries.find(entry.msgid, msgctxt=entry.msgctxt)
        if own is None:
            self._entries.append(deepcopy(entry))
        elif own.msgid_plural and form is not None:
            own.msgstr_plural.setdefault(form, "")

    def put(self, own: Message, text: str, closest: Message, needs_review: bool) -> None:
        entry, form = own.node
        # msgfmt refuses a translation whose first or last line break is not the source's.
        start, end = entry.msgid.startswith("\n"), entry.msgid.endswith("\n")
        text = text.lstrip("\n") if not start else "\n" + text.removeprefix("\n")
        text = text.rstrip("\n") if not end else text.removesuffix("\n") + "\n"
        if form is None:
            entry.msgstr = text
        else:
            entry.msgstr_plural[form] = text
        entry.previous_msgid = entry.previous_msgid_plural = entry.previous_msgctxt = None
        entry.fuzzy = needs_review or (id(entry) in self._filled and entry.fuzzy)
        self._filled.add(id(entry))

    def dumped(self) -> str:
        self._entries.metadata["Content-Type"] = "text/plain; charset=UTF-8"
        return self._restored(str(self._entries))

    def _message(self, key: str, text: str, entry: Any, form: int | None, source: str) -> Message:
        if entry.fuzzy and entry.previous_msgid not in (None, entry.msgid):
            text = ""  # msgmerge took it from another message.
        if "python-format" in entry.flags and re.search(r"%\d+\$", text):
            text, entry.fuzzy = "", True  # Python's % cannot number its arguments, as C's can.
        key, text, source = map(self._restored, (key, text, source))
        return Message(key, text, (entry, form), source, entry.fuzzy)

    def _restored(self, text: str) -> str:
        return text.translate({stand_in: code for code, stand_in in self._breaks.items()})


read, write = Catalog.read, Catalog.write
