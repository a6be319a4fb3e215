"""A Dask cluster as an executor that reports its troubles instead of waiting for ever."""

import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import suppress
from importlib.metadata import version
from typing import Any

from distributed import Client, KilledWorker

from seiscore.errors import InputError, SolverError

_POLL_SECONDS = 0.5


class Cluster(Executor):
    """Work lost with a worker is done again by another, as Dask arranges."""

    def __init__(self, address: str, patience: float) -> None:
        self._address, self._patience = address, patience
        try:
            self._client = Client(address, timeout=patience, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"no Dask scheduler answers at {address!r} ({error}); start one with "
                "`dask scheduler` and give the address that it prints"
            ) from None
        try:
            self._check_workers()
        except InputError:
            self._client.close()
            raise
        self._plain = self._client.get_executor(pure=False)

    def _check_workers(self) -> None:
        try:
            self._client.wait_for_workers(1, timeout=self._patience)
        except TimeoutError:
            raise InputError(
                f"the scheduler at {self._address} has no worker; "
                f"start one with `dask worker {self._address}`"
            ) from None
        ours = version("seiscore")
        for worker, theirs in self._client.run(version, "seiscore", on_error="return").items():
            if theirs != ours and not isinstance(theirs, OSError):
                raise InputError(f"the worker {worker} needs seiscore {ours} installed")

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future:
        return self._plain.submit(fn, *args, **kwargs)

    def map(self, fn: Callable[..., Any], *iterables: Iterable[Any], **_: Any) -> Iterator[Any]:
        # Wrapped, because Dask would otherwise search lists and tuples for tasks of its own.
        tasks = [_Task(fn, arguments) for arguments in zip(*iterables, strict=False)]
        return self._results([self._client.submit(_Task.run, task, pure=False) for task in tasks])

    def _results(self, futures: list[Any]) -> Iterator[Any]:
        # Dask frees a result, or cancels its work, once nothing refers to its future.
        while futures:
            yield self._result(futures.pop(0))

    def _result(self, future: Any) -> Any:
        last_worker_seen = time.monotonic()
        while time.monotonic() - last_worker_seen < self._patience:
            try:
                with suppress(TimeoutError):
                    return future.result(timeout=_POLL_SECONDS)
                if future.status == "error":
                    future.result()
                if self._client.status == "running" and self._client.nthreads():
                    last_worker_seen = time.monotonic()
            except KilledWorker:
                raise SolverError(
                    "every worker that took one piece of this job died; give them more memory"
                ) from None
            except (CancelledError, OSError) as error:
                raise SolverError(f"the cluster at {self._address} failed ({error})") from None
        raise SolverError(f"the cluster at {self._address} has lost all its workers")

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Disconnect, which drops unfinished work. The cluster itself keeps running."""
        self._client.close()


class _Task:
    def __init__(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self.function, self.arguments = function, arguments

    def run(self) -> Any:
        return self.function(*self.arguments)
