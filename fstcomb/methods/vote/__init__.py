"""Word-by-word voting, for transcripts."""

from fstcomb.model.declarations import Declaration, Option

_OPTIONS = (
    Option("rover", "Vote by ROVER's rule, as its -m.", "Voting", ("meth1", "avgconf", "maxconf")),
    Option("alpha", "The weight of votes against confidences.", "Voting", "share"),
    Option("null_confidence", "The confidence of no word.", "Voting", "share"),
)
_DEFAULTS = {"aligner": "monotone", "splice": "free"}
DECLARATION = Declaration(
    "is for transcripts", "vote", _OPTIONS, _DEFAULTS, builtin="vote", has_one_truth=True
)
