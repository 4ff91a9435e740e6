"""Train a small UDPipe parser for a side of the Chinese-English bitext.

python tools/udpipe_models.py zh|en OUT.udpipe
"""

import sys
import unicodedata
from pathlib import Path

from public_data import DATA
from ufal import udpipe

from fstcomb.text.files import read_lines

# The bitext has ASCII punctuation and no capitals, unlike the treebanks.
MARKS = str.maketrans("。、“”’", '.,""\'')
TAGGER = "models=1;iterations=4;use_lemma=0;provide_lemma=0;use_feats=0;provide_feats=0"
PARSER = "embedding_feats=0;embedding_xpostag=20"
LANGUAGES = {
    "zh": ("ud-zh-gsdsimp/zh_gsdsimp-ud-dev.conllu", "iterations=6;hidden_layer=100"),
    "en": ("gum/train.conllu.gz", "iterations=4;hidden_layer=64;structured_interval=0"),
}


def train(language: str, model: Path) -> None:
    treebank, options = LANGUAGES[language]
    text = "".join(f"{line}\n" for line in read_lines(DATA / "treebanks" / treebank))
    reader = udpipe.InputFormat.newConlluInputFormat()
    reader.setText(unicodedata.normalize("NFKC", text).translate(MARKS))
    sentences, error = udpipe.Sentences(), udpipe.ProcessingError()
    while reader.nextSentence(sentence := udpipe.Sentence()):
        if language == "en":
            for at in range(len(sentence.words)):  # Iteration would give copies.
                sentence.words[at].form = sentence.words[at].form.lower()
        sentences.append(sentence)
    parser = f"{options};{PARSER}"
    trained = udpipe.Trainer.train(
        "morphodita_parsito", sentences, udpipe.Sentences(), "none", TAGGER, parser, error
    )
    if error.occurred():
        sys.exit(error.message)
    model.write_bytes(trained)


if __name__ == "__main__":
    train(sys.argv[1], Path(sys.argv[2]))
