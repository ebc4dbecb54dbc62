import gc
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import geocore
from geocore.core import progress
from geocore.core.errors import Cancelled, IsogamError
from geocore.core.grid import Grid
from geocore.core.step import Step
from geocore.filters import edge_extension
from geocore.filters.array_cache import ArrayCache
from geocore.filters.transform import SPECTRA, transform
from tests.conftest import ROOT
from tests.geocore.filters.known_fields import (
    FIELD,
    buried_prisms,
    relative_error,
    with_ragged_outline,
)

FOOT = 0.3048006096
# The metres in a degree of longitude and of latitude at the equator, on WGS 84.
DEGREE = 111_319.49, 110_574.28


def stored(how):
    """The same geology stored another way, and the nodes in metres that it was computed on."""
    nodes = buried_prisms()
    if how == "oblong":
        nodes = Grid(np.zeros((55, 161)), -4000, -4050, 50, 150)
    elif how == "rotated":
        nodes = Grid(np.zeros((81, 101)), -1464, -5464, 80, 100, rotation=30)
    elif how == "upside down":
        nodes = Grid(np.zeros((81, 81)), 4000, 4000, 100, 100, rotation=180)
    grid = buried_prisms(nodes)
    match how:
        case "in feet":
            grid = replace(grid, dx=100 / FOOT, dy=100 / FOOT, crs="EPSG:2232")
        case "in degrees":
            grid = Grid(grid.values, 30, 0, 100 / DEGREE[0], 100 / DEGREE[1], crs="EPSG:4326")
        case "on 54,000 nT":
            grid = grid.with_values((grid.values + 54_000).astype(np.float32))
        case "ragged":
            outline = np.isnan(with_ragged_outline(grid.values))
            outline[25:55, 25:55] = False
            grid = grid.with_values(np.where(outline, np.nan, grid.values))
    return grid, nodes


@pytest.mark.parametrize(
    "how", ["oblong", "rotated", "upside down", "in feet", "in degrees", "on 54,000 nT", "ragged"]
)
def test_one_geology_gives_one_answer(how):
    grid, nodes = stored(how)
    down = buried_prisms(nodes, height=-0.5).values - buried_prisms(nodes, height=0.5).values
    east = buried_prisms(replace(nodes, x0=nodes.x0 + 0.01)).values - buried_prisms(nodes).values
    assert relative_error(geocore.derivative(grid), down) < 0.005
    assert relative_error(geocore.derivative(grid, axis="x"), east * 100) < 0.005
    assert relative_error(geocore.rtp(grid, **FIELD), buried_prisms(nodes, inclination=90)) < 0.02


@pytest.mark.parametrize("edges", ["predict", "mirror", "none"])
def test_a_result_has_its_inputs_nodes_nulls_level_and_precision(edges):
    anomaly = with_ragged_outline(buried_prisms().values[::2, ::2])
    grid = Grid((anomaly + 54_000).astype(np.float32), 5, 7, 200, 200)
    same = transform(grid, lambda k: np.ones_like(k.radial), edges)
    assert same.values.dtype == np.float32
    assert np.allclose(same.values, grid.values, rtol=0, atol=0.004, equal_nan=True)
    assert (same.x0, same.y0) == (5, 7)


def test_mirror_is_the_transform_of_the_mirrored_grid():
    values = np.random.default_rng(0).normal(size=(12, 17))
    whole = np.block([[values, values[:, ::-1]], [values[::-1], values[::-1, ::-1]]])
    k = 2 * np.pi * np.hypot(np.fft.fftfreq(24)[:, None], np.fft.fftfreq(34))
    expected = np.fft.ifft2(np.fft.fft2(whole) * k).real[:12, :17]
    assert np.allclose(geocore.derivative(Grid(values), edges="mirror").values, expected)


def test_a_grid_in_degrees_that_spans_much_latitude_is_offered_reprojection():
    notices = []
    with progress.watching(progress.Monitor(on_notice=notices.append)):
        for cell in (0.05, 1):
            geocore.derivative(Grid(np.eye(8), 10, 50, cell, cell, crs="EPSG:4326"), edges="none")
    assert [notice.offer for notice in notices] == [Step("reproject")]
    assert "7° of latitude" in notices[0].message


def test_unmasked_dummies_do_not_overflow_and_infinities_are_refused():
    values = np.ones((20, 20), np.float32)
    values[:3] = -1e32
    with warnings.catch_warnings(action="error"):
        assert np.isfinite(geocore.upward(Grid(values), height=1).values).all()
    values[:3] = np.inf
    with pytest.raises(IsogamError, match="mask it first"):
        geocore.upward(Grid(values), height=1)


@pytest.fixture
def predictions(monkeypatch):
    """Lists the predictions that are made."""
    made, predicted = [], edge_extension.predict_field
    monkeypatch.setattr(
        edge_extension, "predict_field", lambda *given: made.append(1) or predicted(*given)
    )
    return made


def test_one_prediction_serves_every_filter_and_thread_until_the_values_go(predictions):
    gc.collect()
    before, grid = SPECTRA.nbytes, Grid(np.eye(30))
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(geocore.derivative, [grid] * 3))
    geocore.rtp(replace(grid, name="renamed", dx=5, dy=5), **FIELD)
    assert len(predictions) == 1
    geocore.derivative(replace(grid, dx=3))
    assert len(predictions) == 2
    assert SPECTRA.nbytes > before
    del grid
    assert SPECTRA.nbytes == before


def test_the_cache_drops_the_least_recently_used_beyond_its_bound():
    cache, arrays, made = ArrayCache(limit=2000), [np.zeros(1) for _ in range(3)], []
    for number in (0, 1, 0, 2, 0, 1):
        cache.get(arrays[number], None, lambda n=number: made.append(n) or memoryview(bytes(1000)))
        assert cache.nbytes <= 2000
    assert made == [0, 1, 2, 1]


def test_progress_rises_and_a_cancelled_filter_can_be_run_again():
    grid, seen = Grid(np.eye(30)), []
    monitor = progress.Monitor(on_progress=lambda _: monitor.cancelled.set())
    with progress.watching(monitor), pytest.raises(Cancelled):
        geocore.derivative(grid)
    with progress.watching(progress.Monitor(on_progress=lambda p: seen.append(p.fraction))):
        assert np.isfinite(geocore.derivative(grid).values).all()
    assert len(seen) > 1
    assert seen == sorted(seen)


def test_a_filter_needs_no_library_that_is_slow_to_import():
    script = (
        "import sys, numpy, geocore; geocore.upward(geocore.Grid(numpy.eye(9)), height=1);"
        "print(*{'scipy', 'numba', 'pandas', 'pyproj'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT).strip() == b""
