"""``fstcomb train``."""

from fstcomb.cli.shell import CommandGroup

command = CommandGroup(
    "train",
    help="Train language models and translators.",
    prefix="train_",
    summaries={
        "lm": "Estimate a Kneser-Ney language model.",
        "translator": "Train a translator on a bitext.",
        "weights": "Tune a translator's weights by MERT.",
        "alignment": "Align the words of a bitext.",
        "phrases": "Extract a phrase table.",
        "rules": "Extract a hierarchical grammar.",
    },
)
