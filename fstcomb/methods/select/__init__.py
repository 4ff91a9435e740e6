"""Selection of one whole hypothesis, by the default method's scores."""

from fstcomb.methods import network
from fstcomb.model.declarations import LANGUAGE, Option

_HELP = "For select: a model from `train lm --mixed`; needs --parser."
_MIXED_LM = Option("mixed_lm", _HELP, LANGUAGE, "path", "FILE", needs_weight=True)
DECLARATION = network.DECLARATION._replace(
    summary="picks whole ones", options=(*network.DECLARATION.options, _MIXED_LM)
)
