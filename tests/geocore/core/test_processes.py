import os
import time

import psutil
import pytest

from geocore.core import progress
from geocore.core.errors import Cancelled, IsogamError
from geocore.core.executors import cores
from geocore.core.processes import process_results


def fragile(number):
    if number == 1:
        os._exit(9)
    return 12 // number


def threads(_):
    import scipy.linalg  # noqa: F401
    from threadpoolctl import threadpool_info

    return cores(), {library["num_threads"] for library in threadpool_info()}


def stubborn(seconds):
    time.sleep(seconds)
    return os.getpid()


def test_a_crash_or_a_fault_costs_only_its_own_piece():
    results = dict(process_results(fragile, [3, 1, 0, 4], 1))
    assert (results[0], results[3]) == (4, 3)
    assert isinstance(results[1], IsogamError)
    assert "died (status 9)" in str(results[1])
    assert "ZeroDivisionError" in str(results[2])


def test_workers_share_the_cores(monkeypatch):
    monkeypatch.setenv("ISOGAM_CORES", "6")
    assert dict(process_results(threads, [0, 1], 2)) == {0: (3, {1}), 1: (3, {1})}


def test_cancelling_ends_even_a_worker_that_never_looks_up():
    with progress.watching(progress.Monitor()) as monitor:
        results = process_results(stubborn, [0, 3600], 1)
        _, worker = next(results)
        monitor.cancelled.set()
        with pytest.raises(Cancelled):
            next(results)
    assert not psutil.pid_exists(worker)
