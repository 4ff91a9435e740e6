"""``fstcomb train phrases``."""

from fstcomb.cli.translators import extraction_command

command = extraction_command(
    "phrases", 0, "Extract the phrase pairs of a bitext, and write them as a Moses phrase table."
)
