import asyncio
import socket
import threading
import time
from functools import partial

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from seiscore.errors import InputError, SolverError
from seiscore.forward.eikonal import eikonal
from seiscore.parallel import open_executor, run_each
from seiscore.settings import Settings, takes

distributed = pytest.importorskip("distributed")

FIELD = partial(eikonal, np.random.default_rng(0).uniform(4, 5, (12, 11, 10)), 1.0)
SOURCES = [(1.1 * k, 0.3 + k, 0.2) for k in range(8)]


def local_cluster(workers, processes=False):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=processes,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=50,
    )


def test_threads_give_the_serial_results_from_other_threads():
    with open_executor() as executor:
        np.testing.assert_equal(list(run_each(FIELD, SOURCES, executor)), list(map(FIELD, SOURCES)))
        assert threading.get_ident() not in run_each(lambda _: threading.get_ident(), "a", executor)


def test_a_job_survives_the_death_of_a_worker(tmp_path):
    def field_or_die(source):
        import os

        if source == SOURCES[3] and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)
        return FIELD(source)

    expected = list(map(FIELD, SOURCES))
    with local_cluster(2, processes=True) as cluster:
        for nanny in cluster.workers.values():
            # No replacement, so that it is the survivor who finishes the job.
            nanny.instantiate = partial(asyncio.sleep, 0)
        with open_executor(cluster.scheduler_address) as executor:
            found = list(run_each(field_or_die, SOURCES, executor))
        assert len(cluster.scheduler.workers) == 1
    assert (tmp_path / "died").exists()
    np.testing.assert_equal(found, expected)


def test_a_users_mistake_comes_back_from_the_cluster_as_it_was_raised():
    with (
        local_cluster(1) as cluster,
        open_executor(cluster.scheduler_address) as executor,
        pytest.raises(InputError, match="outside the grid"),
    ):
        list(run_each(FIELD, [(99, 0, 0)], executor))


def test_a_cluster_without_workers_is_reported_not_waited_for():
    with local_cluster(1) as cluster:
        with open_executor(cluster.scheduler_address, patience=1) as executor:
            cluster.scale(0)
            deadline = time.monotonic() + 30
            while cluster.scheduler.workers and time.monotonic() < deadline:
                time.sleep(0.05)
            with pytest.raises(SolverError, match="lost all its workers"):
                list(run_each(FIELD, SOURCES, executor))
        with (
            pytest.raises(InputError, match="dask worker"),
            open_executor(cluster.scheduler_address, patience=1),
        ):
            pass


def test_an_address_where_no_scheduler_listens_is_reported():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        with (
            pytest.raises(InputError, match="dask scheduler"),
            open_executor(address, patience=0.3),
        ):
            pass


def test_a_method_holds_blas_to_one_thread_and_gives_the_rest_back():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    with threadpool_limits(2):
        assert takes(Settings)(threads)() == {1}
        assert threads() == {2}
