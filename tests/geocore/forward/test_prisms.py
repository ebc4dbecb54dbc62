import numpy as np
import pytest

from geocore import Grid
from tests.geocore.forward.prisms import Prism, magnetic_field
from tests.geocore.forward.storages import DEGREE, offsets, stored, worst


def test_the_reports_pole_model_has_its_published_range():
    nodes = Grid(np.zeros((65, 65)), -32, -32)
    field = magnetic_field(nodes, [Prism(-2, 2, -2, 2, 6, 12, 262.555)]).statistics
    assert (field.max, field.min) == pytest.approx((7681, -127), abs=1)


def test_a_small_cube_with_remanence_is_a_dipole():
    nodes = stored(lambda *_: 0, "rotated")
    field = magnetic_field(
        nodes,
        [Prism(-5, 5, -5, 5, 295, 305, 2)],
        inclination=-45,
        declination=0,
        magnetisation=(0, 90),
        height=200,
    )
    east, north = offsets(nodes)
    radius = np.sqrt(east**2 + north**2 + 500**2)
    dipole = 100 * 2000 * 3 * east * (north + 500) / np.sqrt(2) / radius**5
    assert worst(field, dipole) < 1e-4 * dipole.max()


def test_a_small_cube_is_a_dipole_on_a_grid_in_degrees():
    nodes, (x, y) = stored(lambda *_: 0, "degrees"), np.divide(5, DEGREE)
    field = magnetic_field(nodes, [Prism(9 - x, 9 + x, 45 - y, 45 + y, 495, 505, 2)])
    east, north = offsets(nodes, "degrees")
    square = east**2 + north**2 + 500**2
    dipole = 100 * 2000 * (3 * 500**2 - square) / square**2.5
    assert worst(field, dipole) < 1e-4 * dipole.max()
    assert field.unit == "nT"
