"""One self-contained page, written as the segments stream past."""

import base64
import hashlib
import json
import re
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from string import Template

from fstcomb.combining.outcome import Outcome
from fstcomb.errors import InputError
from fstcomb.formats.corpus import Corpus
from fstcomb.model.model import Model
from fstcomb.parallel import Workers
from fstcomb.report.overview import overview
from fstcomb.report.records import record
from fstcomb.text.output import check_writable, text_output

_SCRIPTS = ("elements.js", "overview.js", "alignment.js", "words.js", "card.js", "segments.js")
# Without "<", no text can end its script element. UTF-8 cannot hold a lone surrogate.
_UNSAFE = re.compile(r"[<\ud800-\udfff]")


def check_destination(destination: str) -> None:
    """Fail before the work. A forgotten name must not cost the system file that follows it."""
    check_writable(destination)
    path = Path(destination)
    if path.is_file() and path.stat().st_size and ".htm" not in path.name.lower():
        raise InputError(f"the report would overwrite {destination}\nGive --report an .html file.")


@contextmanager
def reported(
    outcomes: Iterable[Outcome], corpus: Corpus, model: Model, destination: str, jobs: Workers
) -> Iterator[Iterator[Outcome]]:
    """Yield the same outcomes, and report them. They need their words and their hypotheses."""
    style, script = _asset("page.css"), "\n".join(map(_asset, _SCRIPTS))
    fields = {"style": style, "script": script}
    fields |= {f"{name}_hash": _hash(text) for name, text in fields.items()}
    head, tail = (Template(half).substitute(fields) for half in _asset("page.html").split("$data"))
    numbers = {system: number for number, system in enumerate(corpus.systems)}
    texts: list[str] = []

    def passing() -> Iterator[Outcome]:
        for segment, outcome in zip(corpus, outcomes, strict=True):
            own = record(segment, outcome, numbers, model, corpus.lower_is_better)
            stream.write("," * bool(texts) + _json(own) + "\n")
            texts.append(outcome.result.text)
            yield outcome
        # Now, since the output may be about to replace an input.
        stream.write(f'],"overview":{_json(overview(corpus, model, texts, jobs))}}}{tail}')

    with text_output(destination) as stream:
        stream.write(head + '{"segments":[\n')
        yield (passed := passing())
        deque(passed, 0)


def _asset(name: str) -> str:
    return (Path(__file__).parent / "assets" / name).read_text("utf-8")


def _hash(text: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()


def _json(value: object) -> str:
    text = json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return _UNSAFE.sub(lambda match: f"\\u{ord(match[0]):04x}", text)
