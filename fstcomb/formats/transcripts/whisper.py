"""Whisper's JSON, as OpenAI's program and API, whisperX, whisper.cpp and Transformers write it."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from fstcomb.formats.corpus import Corpus
from fstcomb.formats.transcripts.cues import cues, text_of
from fstcomb.formats.transcripts.documents import document_reader
from fstcomb.formats.transcripts.spoken import UNNAMED, Spoken, Tracks, exact, spoken, worded
from fstcomb.formats.transcripts.timed_results import TimedWord, timed_words
from fstcomb.text.results import Result

_CONFIDENCES = ("probability", "score", "confidence")
_LONGEST_SEGMENT = 30.0


@document_reader("Whisper's JSON")
def read(document: Any) -> Tracks:
    if "transcription" in document:
        spans = ((part["text"], part["offsets"]) for part in document["transcription"])
        return {
            UNNAMED: [spoken(t, float(s["from"]) / 1000, float(s["to"]) / 1000) for t, s in spans]
        }
    if "chunks" in document:
        chunks = [spoken(chunk["text"], *chunk["timestamp"]) for chunk in document["chunks"]]
        are_words = len(chunks) > 1 and not any(" " in chunk.text for chunk in chunks)
        return {UNNAMED: exact(chunks) if are_words else chunks}
    segments = (
        document.get("segments") if document.keys() & {"text", "words"} else document["segments"]
    ) or []
    items = [item for segment in segments for item in worded(_item(segment), _words(segment))]
    if not any(segment.get("words") for segment in segments):
        whole = (
            Spoken(" ".join(item.text for item in items))
            if items
            else _item({"text": ""} | document)
        )
        timed = worded(whole, _words(document))
        items = timed if not items or timed[0].is_timed else items
    return {UNNAMED: items}


def _words(holder: dict[str, Any]) -> list[Spoken]:
    return list(map(_item, holder.get("words") or holder.get("word_segments") or ()))


def _item(fields: dict[str, Any]) -> Spoken:
    confidence = next((fields[key] for key in _CONFIDENCES if key in fields), None)
    text = fields["word"] if "word" in fields else fields["text"]
    return spoken(text, fields.get("start"), fields.get("end"), fields.get("speaker"), confidence)


def write(corpus: Corpus, results: Iterable[Result]) -> Iterator[str]:
    words = [word for _, own in timed_words(corpus, results) for word in own]
    segments = [
        {"id": number, **_span(cue), "text": " " + text_of(cue), "words": list(map(_word, cue))}
        for number, cue in enumerate(cues(words, width=400, seconds=_LONGEST_SEGMENT))
    ]
    document = {"text": " " + text_of(words) if words else "", "segments": segments}
    yield json.dumps(document, ensure_ascii=False) + "\n"


def _span(words: list[TimedWord]) -> dict[str, Any]:
    span = {"start": round(words[0].start, 3), "end": round(max(word.end for word in words), 3)}
    return span | ({"speaker": words[0].speaker} if words[0].speaker else {})


def _word(word: TimedWord) -> dict[str, Any]:
    sureness = {} if word.confidence is None else {"probability": word.confidence}
    return {"word": word.space + word.text, **_span([word]), **sureness}
