"""A real cluster on loopback, started as users start theirs."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

from tests.conftest import ROOT, UNDER_WINE

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Cluster:
    """`dask scheduler` at `address`, and its `dask worker` processes."""

    def __init__(self, folder):
        self.folder = folder
        self.workers = []
        self.scheduler = self._dask("scheduler", "--port", "0", "--scheduler-file", "address.json")

    def _dask(self, *arguments):
        with (self.folder / "dask.log").open("a") as log:
            return subprocess.Popen(
                [sys.executable, "-m", "dask", *arguments, *LOOPBACK],
                cwd=self.folder,
                env={**os.environ, "PYTHONPATH": str(ROOT), "DASK_TEMPORARY_DIRECTORY": "."},
                stdout=log,
                stderr=log,
            )

    @property
    def address(self):
        deadline = time.monotonic() + 120
        while time.monotonic() < deadline and self.scheduler.poll() is None:
            try:
                return json.loads((self.folder / "address.json").read_text())["address"]
            except (OSError, ValueError):
                time.sleep(0.05)
        raise AssertionError((self.folder / "dask.log").read_text())

    def staff(self, count):
        """Start workers until `count` are alive, and wait for them."""
        from distributed import Client

        self.workers = [worker for worker in self.workers if worker.poll() is None]
        while len(self.workers) < count:
            options = ("--no-nanny", "--nthreads", "1", "--memory-limit", "0")
            self.workers.append(self._dask("worker", self.address, *options))
        with Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=120)

    def kill_worker(self):
        """End one worker without warning."""
        worker = self.workers.pop()
        worker.kill()
        worker.wait()

    def stop(self):
        for process in (*self.workers, self.scheduler):
            process.kill()
            process.wait()


def skip_without_dask():
    if UNDER_WINE:
        pytest.skip("Dask spins for ever on Wine's clock")
    pytest.importorskip("distributed")


@contextmanager
def started(folder):
    """A scheduler with no workers yet."""
    skip_without_dask()
    running = Cluster(folder)
    try:
        yield running
    finally:
        running.stop()


@pytest.fixture(scope="module")
def standing_cluster(tmp_path_factory):
    with started(tmp_path_factory.mktemp("cluster")) as running:
        yield running


@pytest.fixture
def cluster(standing_cluster):
    """Two workers, whatever an earlier test killed."""
    standing_cluster.staff(2)
    return standing_cluster
