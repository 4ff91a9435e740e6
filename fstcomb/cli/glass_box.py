"""The options of glass-box combination, which translate and train redecoder share."""

from functools import partial

import click

from fstcomb.cli.flags import INPUT_PATH, option, together
from fstcomb.methods.glass_box import STAGES

_GROUP = "Re-decoding with other engines' traces"
_file = partial(option, group=_GROUP, type=INPUT_PATH, metavar="FILE")

trace_option = _file(
    "--trace",
    "traces",
    multiple=True,
    help="What another engine made of the same lines: an XML trace, a Moses n-best list, or its "
    "plain output. Give one for each engine, or a folder of them.",
)
model_option = _file(
    "--model", metavar="M.json", help="For --trace: a model from `fstcomb train redecoder`."
)
glass_box_options = together(
    trace_option,
    _file(
        "--table",
        "tables",
        multiple=True,
        help="Merge in an engine's whole phrase table, or its translator's.",
    ),
    option(
        "--without",
        group=_GROUP,
        type=click.Choice(STAGES),
        multiple=True,
        help="Switch a stage off.",
    ),
    _file("--lm", help="The word model that selects sentences.  [default: the translator's]"),
    _file(
        "--mixed-lm",
        help="Select by a model from `train lm --mixed` too, whose tags come from --parser.",
    ),
)
