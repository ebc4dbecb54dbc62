"""The terrain correction on a cluster."""

import socket

import numpy as np
import pytest

import geocore
from geocore.core import progress
from geocore.core.errors import ParameterError
from tests.cluster import skip_without_dask
from tests.geocore.gravity.grounds import CASES, round_dem, scattered

ISLAND = CASES["island"][0]


@pytest.mark.parametrize("kill", [False, True])
def test_a_cluster_gives_exactly_the_local_results(cluster, tmp_path, monkeypatch, kill):
    monkeypatch.chdir(tmp_path)
    fine = round_dem(ISLAND, step=0.002, half=(0.3, 0.3))
    geocore.write(round_dem(ISLAND, step=0.01, half=(2.5, 2)), "wide.tif")
    table, dem = scattered(fine, 2100), [fine, "wide.tif"]
    local = geocore.terrain(table, dem=dem)

    def watch(done):
        if kill and 0.1 < done.fraction < 0.5 and len(cluster.workers) == 2:
            cluster.kill_worker()

    with progress.watching(progress.Monitor(watch)):
        spread = geocore.terrain(table, dem=dem, scheduler=cluster.address)
    assert len(cluster.workers) == 2 - kill
    assert all(np.array_equal(spread[name], local[name]) for name in local.columns)
    assert spread.steps == local.steps


def test_a_scheduler_that_does_not_answer_gives_a_plain_message(monkeypatch):
    skip_without_dask()
    monkeypatch.setattr("geocore.core.cluster.CONNECT_SECONDS", 0.3)
    dem = round_dem(ISLAND, step=0.1)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(ParameterError, match="scheduler"):
            geocore.terrain(scattered(dem, 3), dem=[dem], scheduler=address)
