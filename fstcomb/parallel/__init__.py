"""Map a pure function over a stream, in order and in bounded memory, on one machine or many."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from functools import cache
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, TypeVar

from threadpoolctl import ThreadpoolController

from fstcomb.errors import InputError, warn
from fstcomb.parallel.crew import Cluster, Crew

if TYPE_CHECKING:
    from concurrent.futures import Future

Item = TypeVar("Item")
Value = TypeVar("Value")
Workers = int | Cluster | None
"""Who does the work: so many processes, a cluster, or None for all cores."""

_CHUNKS_IN_HAND = 3
_CLUSTER_CHUNK = 4  # A task costs more on a cluster, so it gets more to do.


def all_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def ordered_map(
    function: Callable[[Item], Value], items: Iterable[Item], jobs: Workers, chunk_size: int = 32
) -> Iterator[Value]:
    """Yield ``function(item)`` for each item.

    The function, which may carry a large model, goes to each worker once.
    """
    if isinstance(jobs, Cluster):
        yield from _in_order(jobs.crew(function), chunks(items, chunk_size * _CLUSTER_CHUNK))
        return
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs is {jobs}\nGive 1 or more, or None for all cores.")
    batches = chunks(items, chunk_size)
    head = list(islice(batches, jobs or all_cores()))
    if len(head) > 1:
        from fstcomb.parallel.processes import crew  # Slow to import, and one job needs none.

        yield from _in_order(crew(function, len(head)), chain(head, batches))
        return
    # One BLAS thread, as in the workers, so that sums round alike at any number of jobs.
    with _thread_pools().limit(limits=1):
        for batch in chain(head, batches):
            yield from map(function, batch)


@cache
def _thread_pools() -> ThreadpoolController:
    """Finding them takes longer than combining a segment."""
    return ThreadpoolController()


def chunks(items: Iterable[Item], size: int) -> Iterator[list[Item]]:
    stream = iter(items)
    return iter(lambda: list(islice(stream, size)), [])


def _in_order(hired: AbstractContextManager[Crew], batches: Iterator[list[Any]]) -> Iterator[Any]:
    pending: deque[Future[Any]] = deque()
    with hired as crew:
        while True:
            room = max(_CHUNKS_IN_HAND * crew.size() - len(pending), 0)
            pending.extend(map(crew.submit, islice(batches, room)))
            if not pending:
                return
            values, doubts = pending.popleft().result()
            for message in doubts:
                warn(message)
            yield from values
