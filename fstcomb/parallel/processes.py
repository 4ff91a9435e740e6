"""Workers on this machine."""

import ctypes
import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager
from itertools import takewhile
from typing import Any

from threadpoolctl import threadpool_limits

from fstcomb.parallel.crew import Crew, Done, Function, work

_function: Function
_wanted: ctypes.c_bool


@contextmanager
def crew(function: Function, size: int) -> Iterator[Crew]:
    wanted = multiprocessing.RawValue(ctypes.c_bool, True)
    pool = ProcessPoolExecutor(size, initializer=_start_worker, initargs=(function, wanted))
    try:
        yield Crew(lambda chunk: pool.submit(_run, chunk), lambda: size)
    except BrokenExecutor:
        raise ChildProcessError(
            "a worker process was killed, perhaps for want of memory\nTry fewer --jobs."
        ) from None
    finally:
        wanted.value = False  # Killing a worker could leave half a message in the pool's pipe.
        pool.shutdown(cancel_futures=True)


def _start_worker(function: Function, wanted: ctypes.c_bool) -> None:
    global _function, _wanted
    _function, _wanted = function, wanted
    threadpool_limits(1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent answers Ctrl-C for everyone.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """The workers of a killed parent would wait for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _run(chunk: list[Any]) -> Done:
    return work(_function, takewhile(lambda _: _wanted.value, chunk))
