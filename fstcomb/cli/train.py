"""``fstcomb train``."""

from fstcomb.cli.shell import CommandGroup

command = CommandGroup(
    "train",
    help="Train language models and translators.",
    prefix="train_",
    homes=dict.fromkeys(("weights", "redecoder"), "tuning")
    | dict.fromkeys(("subsample", "alignment", "phrases", "rules"), "steps"),
    summaries={
        "lm": "Estimate a Kneser-Ney language model.",
        "translator": "Train a translator on a bitext.",
        "weights": "Tune a translator's weights by MERT.",
        "redecoder": "Tune glass-box combination, for translate --trace.",
        "subsample": "Keep the part of a bitext that covers an input.",
        "alignment": "Align the words of a bitext.",
        "phrases": "Extract a phrase table.",
        "rules": "Extract a hierarchical or string-to-tree grammar.",
    },
)
