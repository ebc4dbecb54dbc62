import os
import socket
import sys
import time
from functools import partial

import pytest

from geocore.core import cluster as engine
from geocore.core import progress
from geocore.core.cluster import cluster_map
from geocore.core.errors import Cancelled, FileError, ParameterError
from tests.cluster import skip_without_dask, started


def slow_power(exponent, number):
    time.sleep(0.05)
    return number**exponent


def complain(name):
    progress.warn(f"{name} is doubtful.")
    if name == "bad":
        raise FileError(name, "is damaged.")
    return os.getpid()


def test_results_keep_their_order_and_progress_reaches_the_end(cluster):
    seen = []
    with progress.watching(progress.Monitor(on_progress=seen.append)):
        cubes = cluster_map(partial(slow_power, 3), range(6), cluster.address, "Cubes")
    assert cubes == [0, 1, 8, 27, 64, 125]
    assert seen[-1] == progress.Progress(1.0, "Cubes")


def test_notices_and_errors_come_back_from_the_workers(cluster):
    notices = []
    with progress.watching(progress.Monitor(on_notice=notices.append)):
        (process,) = cluster_map(complain, ["good"], cluster.address)
        with pytest.raises(FileError, match="bad: is damaged"):
            cluster_map(complain, ["bad"], cluster.address)
    assert process in [worker.pid for worker in cluster.workers]
    assert [notice.message for notice in notices] == ["good is doubtful.", "bad is doubtful."]


def test_cancelling_stops_the_work(cluster):
    monitor = progress.Monitor(on_progress=lambda _: monitor.cancelled.set())
    with progress.watching(monitor), pytest.raises(Cancelled):
        cluster_map(partial(slow_power, 2), range(1000), cluster.address, "Squares")


def test_the_pieces_of_a_killed_worker_are_done_again(cluster):
    def kill_one(_):
        if len(cluster.workers) == 2:
            cluster.kill_worker()

    with progress.watching(progress.Monitor(on_progress=kill_one)):
        squares = cluster_map(partial(slow_power, 2), range(20), cluster.address, "Squares")
    assert len(cluster.workers) == 1
    assert squares == [number * number for number in range(20)]


def test_a_scheduler_without_workers_and_one_that_dies_are_named(tmp_path, monkeypatch):
    with started(tmp_path) as empty:
        with monkeypatch.context() as patch:
            patch.setattr(engine, "WORKER_SECONDS", 0.1)
            with pytest.raises(ParameterError, match=r"has no workers.*dask worker"):
                cluster_map(abs, [1], empty.address)
        empty.staff(1)
        monitor = progress.Monitor(on_progress=lambda _: empty.scheduler.kill())
        with progress.watching(monitor), pytest.raises(ParameterError, match="stopped answering"):
            cluster_map(partial(slow_power, 2), range(200), empty.address, "Squares")


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:{}", "pigeon://127.0.0.1:{}", ""])
def test_an_unreachable_scheduler_is_named(address, monkeypatch):
    skip_without_dask()
    monkeypatch.setattr(engine, "CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(ParameterError, match="no scheduler answers"):
            cluster_map(abs, [1], address.format(deaf.getsockname()[1]))


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ParameterError, match=r"\[cluster\]"):
        cluster_map(abs, [1], "unused")
