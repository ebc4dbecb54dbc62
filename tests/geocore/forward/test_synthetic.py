import subprocess
import sys

import numpy as np
import pytest

import geocore
from geocore.core import crs
from geocore.forward.synthetic import CELL, MARGIN, geology
from tests.geocore.forward.prisms import Prism, magnetic_field


def test_the_sample_lies_where_chungju_does_and_says_that_it_is_synthetic():
    grid = geocore.sample()
    assert (grid.nx, grid.ny, grid.dx, grid.dy, grid.unit) == (180, 223, 125, 125, "nT")
    assert crs.to_degrees(*grid.centre, grid.crs) == pytest.approx((127.875, 36.875), abs=0.002)
    assert "synthetic" in grid.facts["title"]
    assert 48_800 < grid.statistics.min < grid.statistics.max < 51_800


def test_the_sample_is_the_exact_field_of_its_prisms():
    prisms = [
        Prism(c - CELL / 2, c + CELL / 2, r - CELL / 2, r + CELL / 2, slab.top, slab.bottom, m)
        for slab in geology()
        for r, row in zip(np.arange(-MARGIN, 999) * CELL, slab.magnetisation.tolist(), strict=False)
        for c, m in zip(np.arange(-MARGIN, 999) * CELL, row, strict=False)
    ]
    nodes = geocore.Grid(np.zeros((3, 3)), 10 * CELL, 50 * CELL, 70 * CELL, 60 * CELL)
    exact = magnetic_field(nodes, prisms, inclination=52, declination=-7).values
    error = geocore.sample().values[50::60, 10::70] - exact
    assert np.ptp(exact) > 400
    assert np.ptp(error) < 5


def test_the_sample_loads_no_heavy_library():
    script = "import sys, geocore; geocore.sample(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numba", "scipy", "pandas", "pyproj"} & set(loaded)
