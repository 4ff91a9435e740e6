"""--scorer hf:MODEL, against Transformers' own losses. Run them with `pytest -m downloads`."""

import pytest

import fstcomb
from fstcomb.scorers.scorer import Scorer

pytestmark = pytest.mark.downloads
GPT, T5 = "distilbert/distilgpt2", "google-t5/t5-small"


def scorer(name, lang=None):
    return Scorer(f"hf:{name}", None, None, lang)


def test_fluency_is_the_models_mean_log_probability_and_favours_no_stump():
    from transformers import AutoModelForCausalLM, AutoTokenizer

    texts = [
        "The train leaves the station at nine.",
        "The train the leaves at station.",
        "The train",
        "word " * 1100,
    ]
    scores = scorer(GPT)(None, texts[:3], "1")
    tokenizer, model = AutoTokenizer.from_pretrained(GPT), AutoModelForCausalLM.from_pretrained(GPT)
    for text, score in zip(texts, scores, strict=False):
        ids = tokenizer(f"{tokenizer.bos_token}{text}\n", return_tensors="pt").input_ids
        assert score == pytest.approx(-model(ids, labels=ids).loss.item(), abs=1e-3)
    assert scores[0] > max(scores[1:])
    assert scorer(GPT)(None, texts[3:], "1")[0] < 0


def test_fluency_settles_a_tie_but_does_not_overrule_agreement():
    tie = [["She have gone to the market today."], ["She has gone to the market today."]]
    assert fstcomb.combine(tie, scorer=f"hf:{GPT}")[0].text == tie[1][0]
    odd = [
        ["Zinc ingots clog Oslo depot."],
        ["Zinc ingots block Oslo depot."],
        ["Thank you very much."],
    ]
    assert "Zinc" in fstcomb.combine(odd, scorer=f"hf:{GPT}")[0].text


@pytest.mark.parametrize("lang", ["de", None])
def test_a_translation_model_reads_the_source(lang):
    texts = ["Das Haus ist klein und alt.", "Das Auto ist schnell und neu.", "Das Haus"]
    judge = scorer(T5, lang)
    house, car = (
        judge(s, texts, "1") for s in ("The house is small and old.", "The car is fast and new.")
    )
    assert house[0] > max(house[1:])
    assert car[1] > max(car[::2])
    with pytest.raises(fstcomb.InputError, match="--source"):
        judge(None, texts, "1")


def test_a_folder_that_holds_no_model(tmp_path):
    with pytest.raises(fstcomb.InputError, match="cannot load the model"):
        scorer(tmp_path)
