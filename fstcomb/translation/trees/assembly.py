"""A rule store's arrays, written to their files piece by piece."""

from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, BinaryIO

from numpy.lib import format as npy
from numpy.typing import NDArray

from fstcomb.errors import InputError
from fstcomb.translation.rules import RuleArrays, RuleShapes, mapped

_FIELDS = (*RuleArrays._fields, *RuleShapes._fields)
_COUNTED = {
    "source_offsets": "sources",
    "first_rules": "rules",
    "target_offsets": "targets",
    "link_offsets": "links",
    "shape_offsets": "shapes",
}
"""The arrays of offsets, each with the array that it points into."""


def write_pieces(
    pieces: Iterable[tuple[NDArray[Any], ...]], folder: Path
) -> tuple[RuleArrays, RuleShapes]:
    """Join small stores, whose source sides follow each other in order, and map the result."""
    folder.mkdir()
    sizes = dict.fromkeys(_FIELDS, 0)
    with ExitStack() as stack:
        files = {f: stack.enter_context((folder / f"{f}.npy").open("wb")) for f in _FIELDS}
        for piece in pieces:
            arrays = dict(zip(_FIELDS, piece, strict=True))
            if max(sizes[field] + len(arrays[field]) for field in _FIELDS) >= 2**31:
                raise InputError(
                    "there are more rules than a store can hold\n"
                    "Lower --max-length, or use fewer pairs or trees."
                )
            if sizes["rules"]:
                for offsets, values in _COUNTED.items():
                    arrays[offsets] = arrays[offsets][1:] + sizes[values]
                arrays["rules"] += [0, sizes["target_offsets"] - 1, sizes["link_offsets"] - 1]
                arrays["rule_shapes"] += sizes["shape_offsets"] - 1
            for field, array in arrays.items():
                sizes[field] += len(array)
                _append(files[field], array, sizes[field])
    if not sizes["rules"]:
        raise InputError(
            "the bitext gives no rule, since no words are aligned\n"
            "Check that each line of SRC translates the same line of TGT."
        )
    return RuleArrays(*mapped(folder, RuleArrays)), RuleShapes(*mapped(folder, RuleShapes))


def _append(file: BinaryIO, rows: NDArray[Any], total: int) -> None:
    """NumPy pads a header so that the number of rows can grow in place."""
    file.seek(0)
    header = npy.header_data_from_array_1_0(rows) | {"shape": (total, *rows.shape[1:])}
    npy.write_array_header_1_0(file, header)
    file.seek(0, 2)
    file.write(rows.data)
