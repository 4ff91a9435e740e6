"""UDPipe 1, with any language's model."""

import hashlib
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from fstcomb.errors import InputError, missing_extra
from fstcomb.formats.annotations.conllu import NO_HEAD, Dependency
from fstcomb.syntax.parsers.sentences import sentence_spans
from fstcomb.text.tokens import tokenize

try:
    from ufal import udpipe
except ImportError:
    raise missing_extra("this parser needs UDPipe", "udpipe") from None


class Adapter:
    def __init__(self, model: str) -> None:
        if not Path(model).is_file():
            raise InputError(
                f"UDPipe's model {model} is not a file\n"
                "Name a .udpipe file, which UDPipe's authors publish and UDPipe itself trains."
            )
        self._path = model
        with Path(model).open("rb") as stream:
            self.fingerprint = f"udpipe {hashlib.file_digest(stream, 'sha256').hexdigest()}"

    def parse(self, lines: Sequence[str], tokenised: bool) -> list[list[Dependency]]:
        return [
            self._line(line.split() if tokenised else list(self._words(line))) for line in lines
        ]

    def _words(self, line: str) -> Iterator[str]:
        """Yield the words as they were written: French ``du`` does not become ``de le``."""
        tokenizer = self._model.newTokenizer("presegmented")
        if tokenizer is None:
            yield from (piece.strip() for piece in tokenize(line).pieces)
            return
        tokenizer.setText(line)
        sentence = udpipe.Sentence()
        while tokenizer.nextSentence(sentence):
            forms = {word.id: word.form for word in sentence.words if word.id}
            for token in sentence.multiwordTokens:
                inside = range(token.idFirst, token.idLast + 1)
                if "".join(forms[number] for number in inside) != token.form:
                    forms |= dict.fromkeys(inside, "") | {token.idFirst: token.form}
            yield from filter(None, forms.values())
            sentence = udpipe.Sentence()

    def _line(self, words: Sequence[str]) -> list[Dependency]:
        parsed = []
        for start, end in sentence_spans(words):
            sentence, error = udpipe.Sentence(), udpipe.ProcessingError()
            for word in words[start:end]:
                sentence.addWord(word)
            default = udpipe.Model.DEFAULT
            for step in (self._model.tag, self._model.parse):
                if not step(sentence, default, error):
                    raise InputError(
                        f"UDPipe cannot use {self._path}: {error.message}\n"
                        "Name a model that has both a tagger and a parser."
                    )
            for row in list(sentence.words)[1:]:
                head = start + row.head - 1 if row.head else NO_HEAD
                parsed.append(Dependency(row.form, row.xpostag, row.upostag, head, row.deprel))
        return parsed

    @cached_property
    def _model(self) -> Any:
        model = udpipe.Model.load(self._path)
        if model is None:
            raise InputError(
                f"{self._path} is not a model of UDPipe 1\nName a whole .udpipe file, unzipped."
            )
        return model
