"""The JSON of Amazon Transcribe, Google Speech-to-Text, Deepgram and AssemblyAI."""

from collections import defaultdict
from typing import Any

from fstcomb.formats.transcripts.documents import document_reader
from fstcomb.formats.transcripts.spoken import (
    Spoken,
    Tracks,
    exact,
    mixed_down,
    spoken,
    worded,
    words_of,
)
from fstcomb.text.matching import closeness


@document_reader("Amazon Transcribe's JSON")
def read_amazon(document: Any) -> Tracks:
    results = document["results"]
    turns = (results.get("speaker_labels") or {}).get("segments", ())
    speakers = {i["start_time"]: i["speaker_label"] for t in turns for i in t.get("items", ())}
    channels = []
    for channel in (results.get("channel_labels") or {}).get("channels") or [results]:
        words: list[Spoken] = []
        for item in channel.get("items", ()):
            best, start = item["alternatives"][0], item.get("start_time")
            if item["type"] == "punctuation" and words:
                words[-1] = words[-1]._replace(text=words[-1].text + best["content"])
                continue
            speaker = item.get("speaker_label", speakers.get(start))
            end, confidence = item.get("end_time"), best.get("confidence")
            words.append(spoken(best["content"], start, end, speaker, confidence))
        channels.append((channel.get("channel_label", ""), words))
    if len(channels) > 1:
        return mixed_down([(name, exact(words)) for name, words in channels])
    text = " ".join(part["transcript"] for part in results["transcripts"])
    return mixed_down([("", worded(spoken(text, None, None), channels[0][1]))])


@document_reader("Deepgram's JSON")
def read_deepgram(document: Any) -> Tracks:
    channels = []
    for number, channel in enumerate(document["results"]["channels"]):
        for best in channel["alternatives"][:1]:
            words = [
                spoken(w["word"], w["start"], w["end"], w.get("speaker"), w.get("confidence"))
                for w in best.get("words", ())
            ]
            channels.append((str(number), worded(spoken(best["transcript"], None, None), words)))
    return mixed_down(channels)


@document_reader("a finished AssemblyAI transcript")
def read_assemblyai(document: Any) -> Tracks:
    if (status := document.get("status", "completed").strip().lower()) != "completed":
        raise ValueError(document.get("error") or f"its status is {status!r}")
    channels = defaultdict(list)
    for word in document.get("words") or ():
        start, end = (float(word[key]) / 1000 for key in ("start", "end"))
        found = spoken(word["text"], start, end, word.get("speaker"), word.get("confidence"))
        channels[word.get("channel") or ""].append(found)
    untimed = [("", [spoken(document.get("text") or "", None, None)])]
    return mixed_down([(name, exact(words)) for name, words in channels.items()] or untimed)


@document_reader("Google Speech-to-Text's JSON")
def read_google(document: Any) -> Tracks:
    results = document.get("response", document).get("results", [])
    if isinstance(results, dict):  # A batch, by the address of each recording.
        if len(results) != 1:
            raise ValueError(f"it is a batch of {len(results)} recordings")
        (batch,) = results.values()
        results = _field(batch, "inlineResult", default=batch)["transcript"].get("results", [])
    channels: dict[str, list[Spoken]] = defaultdict(list)
    ends: dict[str, float | None] = {}
    for result in results:
        best, name = (
            (result.get("alternatives") or [{}])[0],
            _field(result, "channelTag", default=""),
        )
        name = "" if name == "0" else name
        words = list(map(_google_word, best.get("words", ())))
        end = _duration(_field(result, "resultEndTime", "resultEndOffset"))
        start = None if end is None else ends.get(name) or 0
        ends[name] = end
        if _repeats(words, channels):
            channels = defaultdict(list, {name: exact(words)})
        else:
            channels[name] += worded(spoken(best.get("transcript", ""), start, end), words)
    return mixed_down([(name, items) for name, items in channels.items() if items])


def _repeats(words: list[Spoken], channels: dict[str, list[Spoken]]) -> bool:
    """With diarisation, a result may say everything again from the start, now with speakers."""
    earlier = [items for items in channels.values() if items]
    if not any(word.speaker for word in words) or not earlier:
        return False
    if words[0].is_timed:
        return words[0].start <= min(items[0].start for items in earlier)
    said = [word.text for word in words_of(earlier[0])]
    return closeness(said, [word.text for word in words[: len(said)]]) > 0.9


def _google_word(word: dict[str, Any]) -> Spoken:
    """Fields that are 0 are left out, and a speaker or a confidence of 0 is none."""
    end = _duration(_field(word, "endTime", "endOffset"))
    start = _duration(_field(word, "startTime", "startOffset")) or (None if end is None else 0)
    tag = _field(word, "speakerTag")
    speaker = _field(word, "speakerLabel") or (None if tag == "0" else tag)
    return spoken(word["word"], start, end, speaker, float(word.get("confidence", 0)) or None)


def _field(message: dict[str, Any], *names: str, default: Any = None) -> Any:
    """The REST API writes camelCase, and the Python client snake_case."""
    keys = {key.replace("_", "").lower(): key for key in message}
    return next((message[keys[name.lower()]] for name in names if name.lower() in keys), default)


def _duration(value: Any) -> float | None:
    if isinstance(value, dict):
        return float(value.get("seconds", 0)) + float(value.get("nanos", 0)) / 1e9
    return None if value is None else float(value.removesuffix("s"))
