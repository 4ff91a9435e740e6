"""The ``--parser`` option of every command that parses."""

from fstcomb.cli.flags import option
from fstcomb.model.declarations import PARSER

parser_option = option(PARSER.flag, group=PARSER.group, metavar=PARSER.metavar, help=PARSER.help)
