"""A trained translator, and the folder that holds it."""

import json
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from fstcomb.errors import InputError
from fstcomb.formats.models.typed import typed
from fstcomb.lm.model import LanguageModel
from fstcomb.text.guard import back_up_input
from fstcomb.text.output import room_for, text_output
from fstcomb.translation.layers import Layer, layers_from_json
from fstcomb.translation.orientation import Orientation
from fstcomb.translation.orthography import Orthography
from fstcomb.translation.rule_files import stored_json
from fstcomb.translation.rules import RuleStore

FORMAT, VERSION = "fstcomb translator", 1
CONFIGURATION, LM_FILE, _WORDS, RULES_FOLDER = "translator.json", "lm", "words.json", "rules"


@dataclass(frozen=True)
class TranslationModel:
    store: RuleStore
    lm: LanguageModel
    layers: Sequence[Layer]
    source: Orthography = field(default_factory=Orthography)
    target: Orthography = field(default_factory=Orthography)
    orientation: Orientation = field(default_factory=Orientation)
    anchors: Sequence[str] = ()
    parser: str | None = None
    """The source parser with which it was trained."""
    folder: str = ""

    @classmethod
    def open(cls, path: str | Path) -> "TranslationModel":
        folder = Path(path)
        if not (folder / CONFIGURATION).is_file():
            raise InputError(
                f"{path} is not a translator: it has no {CONFIGURATION}\n"
                "Make one with: fstcomb train translator SRC TGT -o DIR"
            )
        with stored_json(folder / CONFIGURATION) as settings:
            if (settings["format"], settings["version"]) != (FORMAT, VERSION):
                raise InputError(
                    f"{path} has format version {settings['version']}, and this fstcomb reads "
                    f"{VERSION}\nUpgrade fstcomb, or train the translator again."
                )
            layers = layers_from_json(settings["layers"], str(folder / CONFIGURATION))
            anchors = typed(list[str], settings["anchors"])
            parser = None if settings["parser"] is None else typed(str, settings["parser"])
        with stored_json(folder / _WORDS) as words:
            source, target = (typed(Orthography, words[side]) for side in ("source", "target"))
            orientation = typed(Orientation, words["orientation"])
            orientation.check()
        store, lm = RuleStore.open(folder / RULES_FOLDER), LanguageModel.load(folder / LM_FILE)
        return cls(
            store, lm, layers, source, target, orientation, anchors, parser, str(folder.absolute())
        )

    def save(self, folder: Path) -> None:
        """Write all but the language model, which cannot write itself."""
        self.store.save(folder / RULES_FOLDER)
        words = {"source": self.source._asdict(), "target": self.target._asdict()}
        words["orientation"] = self.orientation._asdict()
        (folder / _WORDS).write_text(json.dumps(words), "utf-8")
        self.save_configuration(folder)

    def save_configuration(self, folder: Path) -> None:
        layers = [layer.to_json() for layer in self.layers]
        settings = {"format": FORMAT, "version": VERSION, "layers": layers}
        settings |= {"parser": self.parser, "anchors": self.anchors}
        with text_output(folder / CONFIGURATION) as stream:
            stream.write(json.dumps(settings, indent=2, ensure_ascii=False) + "\n")


def own_entries(folder: str | Path) -> list[str]:
    """Return what makes a folder a translator. Users may keep other files there."""
    return [str(Path(folder, name)) for name in (CONFIGURATION, LM_FILE, _WORDS, RULES_FOLDER)]


@contextmanager
def staged_folder(path: str | Path) -> Iterator[Path]:
    """Yield a scratch folder, whose entries reach ``path`` if the block ends well.

    They replace an earlier translator's, and any other files there stay.
    """
    target = Path(path).resolve()
    is_free = not target.exists() or (target.is_dir() and not any(target.iterdir()))
    if not (is_free or (target / CONFIGURATION).is_file()):
        raise InputError(f"{path} exists, and is not a translator\nName a new or empty folder.")
    target.parent.mkdir(parents=True, exist_ok=True)
    beside = target if target.exists() else target.parent
    with room_for(path), tempfile.TemporaryDirectory(prefix=".fstcomb-", dir=beside) as scratch:
        yield Path(scratch)
        target.mkdir(exist_ok=True)
        (target / CONFIGURATION).unlink(missing_ok=True)  # Half a translator must not open.
        for entry in sorted(Path(scratch).iterdir(), key=lambda e: e.name == CONFIGURATION):
            if entry.is_file():
                back_up_input(target / entry.name, entry, Path(path, entry.name))
            for old in list((target / entry.name).glob("*")) if entry.is_dir() else ():
                if old.suffix != ".npy" and not (entry / old.name).exists():
                    old.replace(entry / old.name)
            shutil.rmtree(target / entry.name, ignore_errors=True)
            entry.replace(target / entry.name)
