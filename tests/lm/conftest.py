import re

import pytest

SAMPLES = ["test", "test_nounk", "srilm-style.3gram", "srilm-style.tiny", "irstlm.3gram"]


@pytest.fixture(scope="session", params=SAMPLES)
def sample(request, shared):
    """The path of an ARPA file that another toolkit wrote."""
    return shared / "formats" / "arpa" / f"{request.param}.arpa"


@pytest.fixture(scope="session")
def for_kenlm(sample, tmp_path_factory):
    """The sample as KenLM's binding accepts it: IRSTLM's needs a </s>, which scores as <unk>."""
    text = sample.read_text("utf-8")
    if "</s>" not in text:
        text = re.sub(r"(ngram +1= *)(\d+)", lambda m: f"{m[1]}{int(m[2]) + 1}", text)
        text = re.sub(r"(?m)^(\S+)\t<unk>.*\n", r"\g<0>\1\t</s>\n", text, count=1)
    path = tmp_path_factory.mktemp("kenlm") / sample.name
    path.write_text(text, "utf-8")
    return path
