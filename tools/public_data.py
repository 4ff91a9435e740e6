"""Where the benchmarks find their public data."""

import os
from pathlib import Path
from typing import NamedTuple

from fstcomb.text.files import read_lines

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("FSTCOMB_DATA", ROOT.parent / "shared" / "data"))
TASKS = [
    *("wmt10-de-en", "wmt10-fr-en", "wmt11-cz-en", "wmt11-de-en", "wmt11-es-en", "wmt11-fr-en"),
    *("wmt22-de-en", "wmt22-en-zh", "wmt22-zh-en", "wmt24-en-de"),
]


class Split(NamedTuple):
    """The tune or the test part of a WMT task."""

    task: str
    part: str

    @property
    def folder(self) -> Path:
        return DATA / "combination" / self.task / self.part

    @property
    def system_files(self) -> list[Path]:
        return sorted(self.folder.glob("systems/*.txt"))

    @property
    def reference_files(self) -> list[Path]:
        return sorted(self.folder.glob("ref.*.txt"))

    @property
    def lowercase(self) -> bool:
        """WMT11 is scored without case, as Xu, Cao and Karakos scored it."""
        return self.task.startswith("wmt11")

    def systems(self) -> dict[str, list[str]]:
        return {path.stem: list(read_lines(path)) for path in self.system_files}

    def references(self) -> list[list[str]]:
        return [list(read_lines(path)) for path in self.reference_files]
