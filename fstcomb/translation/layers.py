"""A translator's list of decoders. A plain decoder is a list of one."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from fstcomb.errors import InputError
from fstcomb.formats.models.typed import is_number
from fstcomb.translation.decoder import ORDER_FEATURES, SearchOptions
from fstcomb.translation.segmentation import SENTENCE, UNITS

PAPER_LAYERS = "hiero:chunk,btg:subsentence,monotone:sentence"
_WINDOWS = {"monotone": 1, "phrase": 6, "btg": 8, "hiero": 10, "tree": 12}
_WIDEST_PHRASE_WINDOW = 31
_NARROW_BEAM = 30
_START = {"lm": 1.0, "words": 2.4, "unknown": -5.0, "distortion": 0.6, "orientation": 1.0}
_START |= {r"tm\d+|layer\d+_margin": 0.4}
_TREE_START = {"rules": 0.4, "glue": -1.3, "tm1": 0.3, "tm3": 0.2, "rare": -3.0, "abstract": -0.15}
_TREE_START |= {r"given_\w+|parser\d+": 0.1} | _START
"""Starting weights. The first pattern that matches a feature's name gives its own."""


class Layer(NamedTuple):
    search: SearchOptions
    unit: str = SENTENCE
    """The spans that it translates."""
    keep: int = 10
    """How many translations of each span become phrases for the layers after it."""
    ignores: Sequence[int] = ()
    """The earlier layers, counted from 1, whose phrases it does not use."""
    weights: Mapping[str, float] = {}

    def starting_weights(self, features: Sequence[str]) -> dict[str, float]:
        """Return its weight for each feature, or a usual value where it has none."""
        starts = (_TREE_START if self.search.decoder == "tree" else _START).items()
        usual = {n: next((w for text, w in starts if re.fullmatch(text, n)), 0.0) for n in features}
        return {name: self.weights.get(name, value) for name, value in usual.items() if name}

    def to_json(self) -> dict[str, Any]:
        fields = self._asdict()
        return {**fields.pop("search")._asdict(), **fields}


def parse_layers(text: str) -> list[Layer]:
    """Read a list such as ``hiero:chunk,monotone``. The unit is the sentence unless it is given."""
    entries = (entry.strip().partition(":") for entry in text.split(","))
    listed = [{"decoder": decoder, "unit": unit or SENTENCE} for decoder, _, unit in entries]
    return layers_from_json(listed, "--layers")


def layers_from_json(entries: Sequence[Mapping[str, Any]], place: str) -> list[Layer]:
    layers = [_layer(entry, f"{place}, layer {n}") for n, entry in enumerate(entries, 1)]
    if not layers or layers[-1].unit != SENTENCE:
        raise InputError(
            f"{place}: the last layer does not translate whole sentences\n"
            "End the list with a layer whose unit is sentence."
        )
    return layers


def _layer(entry: Mapping[str, Any], place: str) -> Layer:
    def check(field: str, holds: bool, fix: str) -> None:
        if not holds:
            raise InputError(f"{place}: {field} cannot be {entry.get(field)!r}\n{fix}")

    fields = [*SearchOptions._fields, *Layer._fields[1:]]
    for field in entry:
        check(field, field in fields, f"There is no such field. A layer has: {', '.join(fields)}.")
    decoder, unit = entry.get("decoder"), entry.get("unit", SENTENCE)
    check("decoder", decoder in tuple(ORDER_FEATURES), f"Choose from: {', '.join(ORDER_FEATURES)}.")
    check("unit", unit in UNITS, f"Choose from: {', '.join(UNITS)}.")
    for field in ("window", "beam", "table_limit", "keep"):
        count = entry.get(field, 1)
        check(field, isinstance(count, int) and 0 < count <= 10**8, "Give a whole number from 1.")
    threshold, weights = entry.get("threshold", 1), entry.get("weights", {})
    is_cost = is_number(threshold) or threshold == math.inf
    check("threshold", is_cost and threshold >= 0, "Give a cost from 0.")
    finite = (is_number(w) for w in weights.values())
    check("weights", all(finite), "Give each feature a finite number.")
    check("ignores", isinstance(entry.get("ignores", []), list), "List the numbers of layers.")
    usual = SearchOptions(entry["decoder"], _WINDOWS[entry["decoder"]])
    if unit != SENTENCE or decoder == "tree":
        usual = usual._replace(beam=_NARROW_BEAM)
    search = usual._replace(**{field: entry[field] for field in usual._fields if field in entry})
    fits = decoder != "phrase" or search.window <= _WIDEST_PHRASE_WINDOW
    check("window", fits, f"The phrase decoder's is at most {_WIDEST_PHRASE_WINDOW}.")
    return Layer(search, **{field: entry[field] for field in Layer._fields[1:] if field in entry})
