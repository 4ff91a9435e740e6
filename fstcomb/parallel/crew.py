"""What a pool of processes and a cluster have in common."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any, NamedTuple

from fstcomb.errors import InputWarning

if TYPE_CHECKING:
    from concurrent.futures import Future

Function = Callable[[Any], Any]


class Done(NamedTuple):
    values: list[Any]
    doubts: list[str]
    """The warnings about input, which a worker has no way to show."""


class Crew(NamedTuple):
    """An executor whose workers hold one function."""

    submit: Callable[[list[Any]], "Future[Done]"]
    size: Callable[[], int]
    """How many workers there are now; at least 1."""


class Cluster(ABC):
    @abstractmethod
    def crew(self, function: Function) -> AbstractContextManager[Crew]: ...


def work(function: Function, items: Iterable[Any]) -> Done:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default", InputWarning)
        values = [function(item) for item in items]
    return Done(values, [str(one.message) for one in caught if one.category is InputWarning])
