"""Train a small Chinese UDPipe parser: python tools/chinese_parser.py OUT.udpipe"""

import sys
import unicodedata
from pathlib import Path

from public_data import DATA
from ufal import udpipe

# The bitext has ASCII punctuation, and the treebank full-width.
MARKS = str.maketrans("。、“”", '.,""')
TAGGER = "models=1;iterations=4;use_lemma=0;provide_lemma=0;use_feats=0;provide_feats=0"
PARSER = "iterations=6;hidden_layer=100;embedding_feats=0;embedding_xpostag=20"


def train(model: Path) -> None:
    text = (DATA / "treebanks/ud-zh-gsdsimp/zh_gsdsimp-ud-dev.conllu").read_text("utf-8")
    reader = udpipe.InputFormat.newConlluInputFormat()
    reader.setText(unicodedata.normalize("NFKC", text).translate(MARKS))
    sentences, error = udpipe.Sentences(), udpipe.ProcessingError()
    while reader.nextSentence(sentence := udpipe.Sentence()):
        sentences.append(sentence)
    trained = udpipe.Trainer.train(
        "morphodita_parsito", sentences, udpipe.Sentences(), "none", TAGGER, PARSER, error
    )
    if error.occurred():
        sys.exit(error.message)
    model.write_bytes(trained)


if __name__ == "__main__":
    train(Path(sys.argv[1]))
