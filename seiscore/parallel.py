"""Where independent pieces of work run: threads of this process, or a Dask cluster."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from seiscore.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")

_thread_pools = cache(ThreadpoolController)


def serial_algebra() -> AbstractContextManager[object]:
    """Hold BLAS to one thread: on matrices as small as ours, more only spin and fight for cores.

    The limit is the whole process's, so only the main thread sets it and takes it back.
    """
    if threading.current_thread() is not threading.main_thread():
        return nullcontext()
    return _thread_pools().limit(limits=1, user_api="blas")


def usable_cores() -> int:
    """The cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def open_executor(scheduler: str | None = None, *, patience: float = 30.0) -> Iterator[Executor]:
    """A thread for each core, or the Dask cluster whose scheduler is at the address `scheduler`.

    A cluster that does not answer, or has no worker, for `patience` seconds is an error.
    """
    executor: Executor
    if scheduler is None:
        executor = ThreadPoolExecutor(usable_cores(), thread_name_prefix="seiscore")
    else:
        try:
            from seiscore._cluster import Cluster
        except ImportError:
            raise InputError(
                "a scheduler needs Dask; install it with: pip install 'seiscore[cluster]'"
            ) from None
        executor = Cluster(scheduler, patience)
    try:
        yield executor
    finally:
        executor.shutdown(cancel_futures=True)


def run_each(
    work: Callable[[Item], Result], items: Iterable[Item], executor: Executor | None = None
) -> Iterator[Result]:
    """`work(item)` for each item, in order: on `executor`, or without one in this thread.

    For a cluster, `work` should be a module's function or a `functools.partial` of one.
    """
    return map(work, items) if executor is None else executor.map(work, items)
