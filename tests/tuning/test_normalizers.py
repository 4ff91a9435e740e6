import json

import pytest

from fstcomb.errors import InputError
from fstcomb.tuning.metrics import metric


@pytest.mark.parametrize(
    ("normalize", "output", "reference", "edits", "words"),
    [
        ("english", "it is five dollars", "It's $5.", 0, 3),
        ("english", "uh the colour <unk>", "The color. <laugh>", 0, 2),
        ("english", "in twenty nineteen", "In 2020,", 1, 2),
        ("basic", "it is five dollars", "It's $5.", 3, 3),
        ("basic", "¿Qué TAL?", "qué tal", 0, 2),
        ("basic", "किताब", "कुतुब", 1, 1),
        ("none", "Hello.", "hello", 1, 1),
    ],
)
def test_wer_counts_what_is_left_after_normalising(normalize, output, reference, edits, words):
    counted = metric("wer", normalize=normalize).statistics([output], [reference])
    assert counted.tolist() == [[edits, words]]


def test_a_number_that_the_normaliser_cannot_read_is_an_input_error():
    with pytest.raises(InputError, match="--normalize basic"):
        metric("wer", normalize="english").statistics(["9" * 5000], ["nine"])


def test_the_signature_names_the_normaliser_and_bleu_ignores_it(run, tmp_path):
    (tmp_path / "out.txt").write_text("we sold twenty one boats\n")
    (tmp_path / "ref.txt").write_text("We sold 21 boats.\n")
    command = ("score", tmp_path / "out.txt", "--ref", tmp_path / "ref.txt", "--json")
    plain, english = (
        json.loads(run(*command, *flags).stdout) for flags in ([], ["--normalize", "english"])
    )
    assert [report["systems"][0]["wer"]["score"] for report in (plain, english)] == [100, 0]
    assert "norm:whisper-english" in english["signatures"]["wer"]
    assert "norm" not in plain["signatures"]["wer"]
    assert plain["systems"][0]["bleu"] == english["systems"][0]["bleu"]
