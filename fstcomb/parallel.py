"""Map a pure function over a stream, in order and in bounded memory."""

import os
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from fstcomb.errors import InputError

Item = TypeVar("Item")
Value = TypeVar("Value")
Workers = int | None
"""Who does the work: a number of processes, or None for all cores."""

_worker_function: Callable[[Any], Any]


def all_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def ordered_map(
    function: Callable[[Item], Value], items: Iterable[Item], jobs: Workers, chunk_size: int = 32
) -> Iterator[Value]:
    """Yield ``function(item)`` for each item, using ``jobs`` processes (None: all cores).

    The function, which may carry a large model, goes to each worker once.
    """
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs is {jobs}\nGive 1 or more, or None for all cores.")
    stream = iter(items)
    chunks = iter(lambda: list(islice(stream, chunk_size)), [])
    head = list(islice(chunks, jobs or all_cores()))
    if len(head) > 1:
        yield from _pooled(function, chain(head, chunks), len(head))
        return
    # One BLAS thread, as in the workers, so that sums round alike at any number of jobs.
    with threadpool_limits(1):
        for chunk in chain(head, chunks):
            yield from map(function, chunk)


def _pooled(
    function: Callable[[Item], Value], chunks: Iterator[list[Item]], workers: int
) -> Iterator[Value]:
    from concurrent.futures import ProcessPoolExecutor  # Slow to import, and one job needs none.

    pool = ProcessPoolExecutor(workers, initializer=_start_worker, initargs=(function,))
    try:
        pending = deque(pool.submit(_run, chunk) for chunk in islice(chunks, 3 * workers))
        while pending:
            values = pending.popleft().result()
            pending.extend(pool.submit(_run, chunk) for chunk in islice(chunks, 1))
            yield from values
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(function: Callable[[Any], Any]) -> None:
    global _worker_function
    _worker_function = function
    threadpool_limits(1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent answers Ctrl-C for everyone.


def _run(chunk: list[Any]) -> list[Any]:
    return [_worker_function(item) for item in chunk]
