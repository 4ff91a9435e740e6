"""``fstcomb build``."""

from fstcomb.build import HOMES
from fstcomb.cli.shell import CommandGroup

command = CommandGroup(
    "build",
    help="Build automata, one for each segment, for compose and best.",
    prefix="build_",
    homes=HOMES,
    summaries={
        "network": "The confusion networks of several systems' outputs.",
        "agreement": "The automata that reward n-grams on which systems agree.",
        "seams": "The acceptors of the splices that systems witness.",
        "constraints": "The acceptors of well-formed output.",
        "paraphrases": "The lattices of each system's syntax with the others' phrases.",
        "unk": "The maps from a lattice's words to a language model's.",
        "lm": "A language model, over each lattice's words.",
        "reordering": "The acceptors of the source orders that a translator allows.",
        "phrases": "The transducers of a translator's phrase pairs.",
        "spelling": "The transducers that give a translation its case and spacing.",
    },
)
