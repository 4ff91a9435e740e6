"""Who does a run's work, and how far they have come."""

import sys
from collections.abc import Iterable
from contextlib import AbstractContextManager, closing, nullcontext
from typing import TypeVar

from fstcomb.errors import UsageError, missing_extra
from fstcomb.parallel import Workers

Item = TypeVar("Item")


def workers(jobs: int | None, scheduler: str | None) -> AbstractContextManager[Workers]:
    """Open the Dask cluster at ``scheduler``, if there is one, for ``ordered_map``."""
    if scheduler is None:
        return nullcontext(jobs)
    if not scheduler.strip():
        raise UsageError("--scheduler needs an address, such as tcp://HOST:8786")
    try:
        from fstcomb.parallel.dask_cluster import DaskCluster
    except ImportError:
        raise missing_extra("--scheduler needs Dask", "dask") from None
    return closing(DaskCluster(scheduler))


def with_progress(items: Iterable[Item], total: int) -> Iterable[Item]:
    if not sys.stderr.isatty():
        return items
    from tqdm import tqdm

    return tqdm(items, total=total, unit=" segments", leave=False, delay=0.3)
