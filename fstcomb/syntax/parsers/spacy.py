"""spaCy's dependency parsers."""

from collections.abc import Sequence
from functools import cached_property
from importlib import metadata
from pathlib import Path
from typing import Any

from fstcomb.errors import InputError, missing_extra
from fstcomb.formats.annotations.conllu import NO_HEAD, Dependency
from fstcomb.syntax.parsers.sentences import sentence_spans


def installed_models() -> dict[str, str]:
    """Return each model's version, without the second that importing spaCy takes."""
    points = metadata.entry_points(group="spacy_models")
    return dict(sorted((point.name, point.dist.version) for point in points if point.dist))


class Adapter:
    def __init__(self, model: str) -> None:
        try:
            library = metadata.version("spacy")
        except metadata.PackageNotFoundError:
            raise missing_extra("this parser needs spaCy", "spacy") from None
        installed, description = installed_models(), Path(model, "meta.json")
        if model in installed:
            version = installed[model]
        elif description.is_file():
            version = f"{description.resolve()} {description.stat().st_mtime_ns}"
        else:
            others = f" (installed: {', '.join(installed)})" if installed else ""
            raise InputError(
                f"spaCy has no model {model!r}{others}\nRun: python -m spacy download {model}"
            )
        self._model = model
        self.fingerprint = f"spacy {library} {model} {version}"

    def parse(self, lines: Sequence[str], tokenised: bool) -> list[list[Dependency]]:
        documents = [self._document(line, tokenised) for line in lines]
        return [
            [
                Dependency(t.text, t.tag_, t.pos_, NO_HEAD if t.head == t else t.head.i, t.dep_)
                for t in document
            ]
            for document in self._pipeline.pipe(documents, batch_size=32)
        ]

    def _document(self, line: str, tokenised: bool) -> Any:
        from spacy.tokens import Doc

        pipeline = self._pipeline
        document = Doc(pipeline.vocab, line.split()) if tokenised else pipeline.tokenizer(line)
        # Left to itself, the parser cuts a faulty sentence into sound fragments.
        starts = {start for start, _ in sentence_spans([token.text for token in document])}
        for token in document:
            token.is_sent_start = token.i in starts
        return document

    @cached_property
    def _pipeline(self) -> Any:
        import spacy

        try:
            pipeline = spacy.load(self._model, exclude=["ner", "lemmatizer"])
        except (OSError, ValueError) as error:
            raise InputError(
                f"spaCy cannot load {self._model}: {error}\nInstall the model again."
            ) from None
        if "parser" not in pipeline.pipe_names:
            raise InputError(
                f"spaCy's model {self._model} has no parser\n"
                "Name one that has, such as en_core_web_sm."
            )
        return pipeline
