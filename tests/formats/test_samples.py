"""Samples of language models, in made-up files."""

import csv
import io
import json

import pytest

from fstcomb import InputError

SOURCES = ["Der Hund schläft tief.", "Morgen kommt viel Schnee.", "Wir kaufen frisches Brot."]
SAID = [
    ["the dog sleeps soundly", "the dog sleeps deeply"],
    ["much snow comes tomorrow", "much snow falls tomorrow"],
    ["we buy fresh bread", "we get fresh bread"],
]
MATCHED = {str(n): said for n, said in enumerate(SAID, 1)}


def lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


def chat(*texts, ending="stop"):
    choices = [
        {"index": n, "message": {"role": "assistant", "content": text}, "finish_reason": ending}
        for n, text in enumerate(texts)
    ]
    return {"id": "chatcmpl-9", "object": "chat.completion", "model": "m", "choices": choices}


def result(id, body, status=200):
    response = {"status_code": status, "body": body}
    return {"id": "batch_req_9", "custom_id": id, "response": response, "error": None}


def table(system, order=(0, 1, 2), template="{}", ids=()):
    rows = [{"prompt": template.format(SOURCES[n]), "output": SAID[n][system]} for n in order]
    return lines([{"id": id} | row for id, row in zip(ids, rows, strict=True)] if ids else rows)


def test_a_batch_is_put_in_order_of_its_custom_ids(read, texts):
    corpus = read({"b.jsonl": lines([result("s10", chat(*SAID[1])), result("s9", chat(*SAID[0]))])})
    assert list(texts(corpus).items()) == [("s9", SAID[0]), ("s10", SAID[1])]
    assert (corpus.systems, read.warnings) == (("choices.1", "choices.2"), "")


def test_batches_of_two_models_and_their_requests_are_matched(read, texts):
    files = {
        f"{name}.jsonl": lines(result(f"s{n}", chat(SAID[n][system])) for n in order)
        for system, (name, order) in enumerate({"big": (1, 0), "small": (0, 1)}.items())
    }
    asked = [
        [{"role": "system", "content": "Translate."}, {"role": "user", "content": s}]
        for s in SOURCES
    ]
    requests = [
        {"custom_id": f"s{n}", "url": "/v1", "body": {"messages": asked[n]}} for n in (1, 0)
    ]
    corpus = read(files, source={"in.jsonl": lines(requests)})
    assert (corpus.systems, texts(corpus)) == (("big", "small"), {"s0": SAID[0], "s1": SAID[1]})
    assert [segment.source for segment in corpus] == SOURCES[:2]
    with pytest.raises(InputError, match="--source"):
        read(["in.jsonl"])


def test_requests_that_went_wrong_abstain(read, texts):
    refusal = chat(None)
    refusal["choices"][0]["message"]["refusal"] = "No."
    records = [
        {"custom_id": "a", "response": None, "error": {"code": "expired", "message": "Too late."}},
        result("b", {"error": {"message": "Busy."}}, 429),
        result("c", chat("the dog sl", ending="length")),
        result("d", refusal),
        result("e", {"error": {"message": "Busy."}}, 500),
        result("e", chat("sent again"), 200.0),
    ]
    assert texts(read({"b.jsonl": lines(records)})) == {
        **{id: [""] for id in "abcd"},
        "e": ["sent again"],
    }
    for words in ("failed abstain (2, in a, b)", "cut off abstain (1, in c)", "refused abstain"):
        assert words in read.warnings


def test_responses_outside_a_batch_are_matched_in_order(read, texts):
    assert texts(read({"c.jsonl": lines(chat(*said) for said in SAID)})) == MATCHED
    assert texts(read({"c.json": json.dumps([chat(*said) for said in SAID], indent=1)})) == MATCHED
    assert texts(read({"c.json": json.dumps(chat(*SAID[0]), indent=1)})) == {"1": SAID[0]}
    assert texts(read({"c.jsonl": lines([chat("hi") | {"id": "mine"}])})) == {"mine": ["hi"]}


def test_completions_and_the_responses_api(read, texts):
    message = {"type": "message", "content": [{"type": "output_text", "text": "one"}]}
    response = {"object": "response", "output": [{"type": "reasoning"}, message]}
    bodies = [response, response | {"status": "incomplete"}, {"choices": [{"text": " two"}]}]
    corpus = read({"r.jsonl": lines(map(result, "abc", bodies))})
    assert texts(corpus) == {"a": ["one"], "b": [""], "c": ["two"]}


def claude(text, ending="end_turn"):
    parts = [{"type": "thinking", "thinking": "Hm."}, {"type": "text", "text": text}]
    said = {"role": "assistant", "content": parts, "stop_reason": ending}
    return {"id": "msg_9", "type": "message", **said}


def gemini(text, ending="STOP"):
    parts = [{"text": "Hm.", "thought": True}, {"text": text}]
    return {"candidates": [{"content": {"parts": parts}, "finishReason": ending}]}


def ollama(text, ending="stop"):
    return {"model": "m", "created_at": text, "response": text, "done": True, "done_reason": ending}


def test_other_makers_batches_are_matched_and_their_failures_abstain(read, texts):
    first = [
        {"custom_id": "c", "result": {"type": "errored", "error": {"type": "overloaded_error"}}},
        {"custom_id": "a", "result": {"type": "succeeded", "message": claude("one")}},
        {"custom_id": "b", "result": {"type": "succeeded", "message": claude("t", "max_tokens")}},
    ]
    second = [
        {"key": "a", "response": gemini("uno", "SAFETY")},
        {"key": "b", "response": gemini("two")},
        {"key": "c", "error": {"message": "Busy."}},
    ]
    asked = [{"key": id, "request": {"contents": [{"parts": [{"text": id * 2}]}]}} for id in "abc"]
    corpus = read({"x.jsonl": lines(first), "y.jsonl": lines(second)}, source={"s": lines(asked)})
    assert texts(corpus) == {"a": ["one", ""], "b": ["", "two"], "c": ["", ""]}
    assert [segment.source for segment in corpus] == ["aa", "bb", "cc"]


@pytest.mark.parametrize("response", [claude, gemini, ollama])
def test_other_makers_responses_are_matched_in_order(read, texts, response):
    files = {f"{n}.jsonl": lines(response(said[n]) for said in SAID) for n in (0, 1)}
    assert texts(read(files)) == MATCHED


def test_ollamas_stream_is_refused(read):
    with pytest.raises(InputError, match="not as a stream"):
        read({"s.jsonl": lines([ollama("a") | {"done": False}, ollama("b")])})


def test_samples_in_a_row_take_a_score_on_each_line(run, read):
    read.save({"s.txt": "a cat\na cat\nthe dog\nrain\nsnow\nsnow\n", "q": "1\n1\n9\n9\n1\n1\n"})
    assert run("combine", "s.txt", "--samples", 3, "--scores", "q").stdout == "the dog\nrain\n"
    read.save({"q": "1\n1\n9\n"})
    assert (
        "a line for each"
        in run("combine", "s.txt", "--samples", 3, "--scores", "q", status=1).stderr
    )


def test_a_stream_is_refused(read):
    chunk = {
        "object": "chat.completion.chunk",
        "choices": [{"index": 0, "delta": {"content": "a"}}],
    }
    with pytest.raises(InputError, match=r"line 1.*\n.*stream"):
        read({"c.jsonl": lines([chunk, chunk])})


@pytest.mark.parametrize("template", ["{}", "[INST] In English: {} [/INST]"])
def test_rows_are_matched_by_prompt(read, texts, template):
    assert texts(read({"a.jsonl": table(0), "b.jsonl": table(1, (2, 0, 1), template)})) == MATCHED


def conversation(n, system=None):
    turns = [{"role": "system", "content": "Translate."}, {"role": "user", "content": SOURCES[n]}]
    return turns if system is None else [*turns, {"role": "assistant", "content": SAID[n][system]}]


@pytest.mark.parametrize(
    "record",
    [
        conversation,
        lambda n, system: {"messages": conversation(n, system)},
        lambda n, system: {"messages": conversation(n), "output": SAID[n][system]},
        lambda n, system: [{"model": "m", "messages": conversation(n)}, chat(SAID[n][system])],
    ],
)
def test_a_conversation_gives_its_answer_and_is_matched_by_its_question(read, texts, record):
    orders = {"a.jsonl": (0, 1, 2), "b.jsonl": (2, 0, 1)}
    files = {
        name: lines(record(n, system) for n in order)
        for system, (name, order) in enumerate(orders.items())
    }
    assert texts(read(files)) == MATCHED


def test_an_instruction_is_no_part_of_the_source(read):
    corpus = read({"a.jsonl": table(0, template="Put this into English.\n\n<text>{}</text>")})
    assert [segment.source for segment in corpus] == SOURCES


def test_a_start_that_real_sources_share_stays(read):
    corpus = read({"a.jsonl": table(0, template="Could not open %s: {}")})
    assert all(segment.source.startswith("Could not open %s") for segment in corpus)


def test_conversations_keep_their_columns_names(read, texts):
    rows = ({"chosen": conversation(n, 0), "rejected": conversation(n, 1)} for n in range(3))
    assert texts(read({"a.jsonl": lines(rows)})) == MATCHED
    rows = ({"messages": conversation(n), "output": SAID[n][0]} for n in range(3))
    corpus = read({"b.jsonl": lines(rows)}, source_column="messages")
    assert [segment.source for segment in corpus] == SOURCES


def test_marians_log_is_refused(read):
    with pytest.raises(InputError, match="Marian's log"):
        read({"a.log": "[2025-03-01 10:00:00] Best translation 0 : The dog sleeps.\n"})


def test_the_source_gives_the_order(read, texts):
    files = {"a.jsonl": table(0, (1, 2, 0), "Say: {}"), "b.jsonl": table(1, (2, 0, 1), "Say: {}")}
    assert texts(read(files, source={"de.txt": "\n".join(SOURCES)})) == MATCHED


@pytest.mark.parametrize("ids", ["123", "xyz"])
def test_prompts_overrule_ids_that_name_no_segment(read, texts, ids):
    files = {"a.jsonl": table(0, ids="123"), "b.jsonl": table(1, (2, 0, 1), ids=ids)}
    assert texts(read(files)) == MATCHED
    assert "matched by prompt" in read.warnings


def test_a_missing_prompt_abstains_and_a_repeated_one_stays_apart(read, texts):
    corpus = read({"a.jsonl": table(0, (0, 1, 0, 2)), "b.jsonl": table(1, (2, 0, 0))})
    assert list(texts(corpus).values()) == [SAID[0], [SAID[1][0], ""], SAID[0], SAID[2]]
    assert "b.jsonl lacks 1 of the 4 prompts" in read.warnings


def test_other_prompts_are_refused_unless_the_outputs_agree(read, texts):
    def french(order):
        prompts = ["Le chien dort.", "Il neigera demain.", "On achète du pain."]
        return lines({"prompt": prompts[n], "output": SAID[n][1]} for n in order)

    assert texts(read({"de.jsonl": table(0), "fr.jsonl": french((0, 1, 2))})) == MATCHED
    with pytest.raises(InputError, match="differ at row 1"):
        read({"de.jsonl": table(0), "fr.jsonl": french((1, 2, 0))})


FLAT = {"flat.txt": "".join(text + "\n" for said in SAID for text in said)}


def test_several_lines_for_each_source(read, texts):
    source = {"de.txt": "\n".join(SOURCES)}
    corpus = read({"flat.txt": FLAT["flat.txt"] + "\n"}, source=source, samples=2)
    assert (texts(corpus), corpus.systems) == (MATCHED, ("samples.1", "samples.2"))
    assert [segment.source for segment in corpus] == SOURCES
    two = read(FLAT | {"more.txt": FLAT["flat.txt"]}, samples=2)
    assert two.systems[1:3] == ("flat/samples.2", "more/samples.1")


def test_the_number_of_samples_is_suggested_and_checked(read):
    with pytest.raises(InputError, match="--samples 2"):
        read(FLAT, source={"de.txt": "\n".join(SOURCES)})
    read(FLAT)
    assert "--samples 2" in read.warnings
    read(FLAT, samples=3)
    assert "runs of 2" in read.warnings
    with pytest.raises(InputError, match="does not divide"):
        read(FLAT, samples=4)


@pytest.mark.parametrize("splice", ["safe", "free"])
def test_line_breaks_survive_or_a_warning_says_how(run, tmp_path, splice):
    page = "# Tea\n\nBoil the **water** first.\n\n- One cup\n  - No milk\n\n```\nbrew  --hot\n```"
    samples = [page, page.replace("Boil", "Heat"), page.replace("One", "A")]
    (path := tmp_path / "md.jsonl").write_text(lines([{"samples": samples}]))
    command = ("combine", path, "--splice", splice)
    assert "--to jsonl and --to csv keep them" in run(*command).stderr
    kept = run(*command, "--to", "jsonl")
    assert (json.loads(kept.stdout)["text"], "warning" in kept.stderr) == (page, False)
    assert list(csv.reader(io.StringIO(run(*command, "--to", "csv").stdout)))[1] == ["1", page]
