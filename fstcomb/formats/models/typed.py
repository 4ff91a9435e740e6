"""Stored JSON as the records that it was made from, with every value's type checked."""

from collections.abc import Callable, Mapping
from functools import cache, partial
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints

Kind = TypeVar("Kind")
MISREADINGS = (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError)
"""What code raises when stored JSON has another shape than it expects."""
_Reader = Callable[[Any], Any]
_LARGEST = 1e30  # Sums of these still fit the kernels' 32-bit floats.


def typed(kind: type[Kind], stored: Any) -> Kind:
    """Return JSON as a dataclass, a named tuple or a container. Raise ``TypeError`` if it is none.

    >>> typed(tuple[str, float | None], ["a", 1])
    ('a', 1)
    """
    found: Kind = _reader(kind)(stored)  # type: ignore[arg-type]
    return found


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and abs(value) < _LARGEST


def _expect(kind: type, value: Any) -> Any:
    if not isinstance(value, kind):
        raise TypeError(f"{value!r:.40} is out of place")
    return value


def _number(value: Any) -> Any:
    if not is_number(value):
        raise TypeError(f"{value!r:.40} is not a number that can be used")
    return value


@cache
def _reader(kind: Any) -> _Reader:
    origin, parts = get_origin(kind), get_args(kind)
    if kind is float:
        return _number
    if kind in (str, int, bool):
        return partial(_expect, kind)
    if origin in (Union, UnionType):
        [present] = (_reader(part) for part in parts if part is not NoneType)
        return lambda value: None if value is None else present(value)
    if origin in (dict, Mapping):
        item = _reader(parts[1])
        return lambda value: {key: item(each) for key, each in _expect(dict, value).items()}
    if origin is tuple and ... not in parts:
        return partial(_in_order, list(map(_reader, parts)))
    if origin:
        item, container = _reader(parts[0]), tuple if origin is tuple else list
        return lambda value: container(map(item, _expect(list, value)))
    fields = {name: _reader(hint) for name, hint in get_type_hints(kind).items()}
    return partial(_record, kind, fields)


def _in_order(readers: list[_Reader], value: Any) -> tuple[Any, ...]:
    if len(_expect(list, value)) != len(readers):
        raise TypeError(f"{value!r:.40} should have {len(readers)} items")
    return tuple(read(each) for read, each in zip(readers, value, strict=True))


def _record(kind: Any, fields: dict[str, _Reader], value: Any) -> Any:
    if isinstance(value, list) and issubclass(kind, tuple):
        # Fields with defaults may be missing at the end, and the tuple refuses any other gap.
        return kind(*_in_order(list(fields.values())[: len(value)], value))
    if strangers := _expect(dict, value).keys() - fields:
        raise TypeError(f"there is no field {min(strangers)!r:.40}")
    return kind(**{name: fields[name](each) for name, each in value.items()})
