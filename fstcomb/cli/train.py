"""``fstcomb train``."""

from fstcomb.cli.shell import CommandGroup

command = CommandGroup(
    "train",
    help="Train language models and translators.",
    prefix="train_",
    summaries={"lm": "Estimate a Kneser-Ney language model."},
)
