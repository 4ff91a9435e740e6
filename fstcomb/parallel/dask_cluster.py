"""Workers on a Dask cluster. All that they need travels with the work."""

import asyncio
import pickle
import threading
import time
import uuid
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any

from distributed import Client, KilledWorker, SchedulerPlugin, WorkerPlugin, get_worker
from distributed.comm import CommClosedError, connect
from distributed.security import Security
from threadpoolctl import threadpool_limits

from fstcomb.errors import InputError, warn
from fstcomb.parallel.crew import Cluster, Crew, Done, Function, work
from fstcomb.resources import edition

_CONNECTING_SECONDS, _RECOUNT_SECONDS = 10, 2
_SAME_EDITION = "Install the same version of fstcomb on the scheduler and on every worker."
_one_at_a_time = threading.Lock()  # Decoders keep caches, and threads would gain nothing.


class DaskCluster(Cluster):
    def __init__(self, address: str) -> None:
        self._address, self._size, self._counted = address, 0, -float("inf")
        try:
            asyncio.run(_knock(address))
            self._client = Client(address, timeout=_CONNECTING_SECONDS, set_as_default=False)
        except (OSError, RuntimeError, TypeError, ValueError) as error:
            raise InputError(
                f"cannot reach a Dask scheduler at {address}: {error}\n"
                "Give the address that `dask scheduler` printed, such as tcp://HOST:8786, and "
                "for tls:// configure Dask's certificates."
            ) from None
        if not self._client.nthreads():
            warn(f"the cluster at {address} has no workers yet, so the run waits for one")

    def close(self) -> None:
        self._client.close()

    @contextmanager
    def crew(self, function: Function) -> Iterator[Crew]:
        name = f"fstcomb-{uuid.uuid4().hex}"
        executor = self._client.get_executor(pure=False)
        try:
            self._install(name, function)
            # Bytes, since Dask would search a list for tasks and keys.
            yield Crew(lambda chunk: executor.submit(_run, name, pickle.dumps(chunk)), self._count)
        except KilledWorker:
            raise ChildProcessError(
                "the same segments killed several workers, perhaps for want of memory\n"
                "See their logs, and raise --memory-limit on `dask worker`."
            ) from None
        except Exception as error:
            if not isinstance(error, CancelledError | CommClosedError) and self._is_connected():
                raise
            raise ConnectionError(
                f"the Dask scheduler at {self._address} was lost\nStart the cluster again."
            ) from None
        finally:
            with suppress(Exception):  # A lost cluster has nothing left to free.
                executor.shutdown(wait=False)
                if self._is_connected():
                    self._client.unregister_worker_plugin(name)
                    self._client.unregister_scheduler_plugin(name)

    def _install(self, name: str, function: Function) -> None:
        """A plugin, unlike scattered data, outlives its workers and reaches those that join."""
        try:
            self._client.register_plugin(_Sweeper(name, self._client.id), name)
            self._client.register_plugin(_Holder(function), name)
        except (AttributeError, ImportError) as error:
            raise InputError(f"the cluster cannot run fstcomb: {error}\n{_SAME_EDITION}") from None

    def _count(self) -> int:
        if time.monotonic() > self._counted + _RECOUNT_SECONDS:
            self._size, self._counted = len(self._client.nthreads()), time.monotonic()
        return max(self._size, 1)

    def _is_connected(self) -> bool:
        return bool(self._client.status == "running")


class _Holder(WorkerPlugin):  # type: ignore[misc]
    """Holds a function on each worker. A task unpickles it, so that any error reaches the user."""

    def __init__(self, function: Function) -> None:
        self._pickled, self._edition = pickle.dumps(function), edition()

    @cached_property
    def function(self) -> Function:
        if self._edition != edition():
            raise InputError(f"a worker has another version of fstcomb\n{_SAME_EDITION}")
        try:
            function: Function = pickle.loads(self._pickled)
        except InputError as error:
            raise InputError(f"on a worker: {error}") from None
        self._pickled = b""
        return function


class _Sweeper(SchedulerPlugin):  # type: ignore[misc]
    """Frees a function whose client was killed before it could."""

    def __init__(self, name: str, client: str) -> None:
        self.name, self._client = name, client

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self._client:
            scheduler.remove_plugin(self.name)
            if self.name in scheduler.worker_plugins:
                freeing = scheduler.unregister_worker_plugin(None, self.name)
                self._task = asyncio.create_task(freeing)


async def _knock(address: str) -> None:
    """Try the address first, since a client that fails to start can hang on leaving."""
    arguments = Security().get_connection_args("client")
    await (await connect(address, timeout=_CONNECTING_SECONDS, **arguments)).close()


def _run(name: str, chunk: bytes) -> Done:
    with _one_at_a_time:
        function = get_worker().plugins[name].function
        with threadpool_limits(1):
            return work(function, pickle.loads(chunk))
