import numpy as np
import pytest

import geocore
from geocore import Grid, ParameterError, Table
from tests.geocore.modelling.basins import CELL, basin, bowls, error, graben, noisy, shelf, trough
from tests.geocore.modelling.sections.known import warned

SLAB = 2 * np.pi * 6.6743e-11 * 1e5


def mapped(grid, contrast=-400, **options):
    return warned(lambda: geocore.basement(grid, contrast=contrast, **options))


@pytest.mark.parametrize(("decay", "height"), [(None, 0.0), (2500.0, 0.0), (None, 300.0)])
@pytest.mark.parametrize(("noise", "within"), [(0, 0.005), (0.3, 0.01), (1, 0.02)])
def test_a_basin_is_recovered(decay, height, noise, within):
    anomaly, true = basin(bowls, decay, height)
    depth, warnings = mapped(noisy(anomaly, noise), decay=decay)
    assert error(depth, true) < within
    assert (depth.unit, depth.survey.title, warnings) == ("m", "depth to basement", "")


def test_steep_faults_are_blurred_but_the_floor_is_right():
    anomaly, true = basin(graben)
    depth, _ = mapped(noisy(anomaly, 0.1))
    assert error(depth, true) < 0.035
    assert depth.values[18:30, 16:28].mean() == pytest.approx(1500, rel=0.02)


@pytest.mark.parametrize(("shape", "edge"), [(trough, np.s_[0, 20:28]), (shelf, np.s_[:, -1])])
def test_a_basin_that_runs_off_the_edge_is_no_shallower_there(shape, edge):
    anomaly, true = basin(shape)
    depth, _ = mapped(noisy(anomaly, 0.1))
    assert depth.values[edge].mean() == pytest.approx(true[edge].mean(), rel=0.01)


@pytest.mark.parametrize("shape", [(1, 30), (2, 2), (30, 41)])
def test_an_even_anomaly_is_a_slab(shape):
    grid = Grid(
        np.full(shape, 250 * SLAB * 2000 * (1 - np.exp(-0.75)) * 1e3), 0, 0, 100, 300, unit="µGal"
    )
    assert mapped(grid, 250, decay=2000)[0].values == pytest.approx(1500, rel=1e-3)
    assert not mapped(grid.with_values(grid.values * 0))[0].values.any()


def test_nulls_stay_null_and_spoil_nothing():
    anomaly, true = basin(bowls)
    x, y = anomaly.nodes()
    nulls = (np.hypot(x - 9000, y - 15_000) < 1500) | (x + y < 12_000)
    depth, warnings = mapped(
        noisy(anomaly.with_values(np.where(nulls, np.nan, anomaly.values)), 0.1)
    )
    assert (np.isnan(depth.values) == nulls).all()
    assert error(depth, true) < 0.015
    assert not warnings


@pytest.mark.parametrize("level", [-9, 30])
def test_boreholes_set_the_level_and_are_honoured(level):
    anomaly, true = basin(bowls)
    rows, columns = np.array([24, 16, 40, 5]), np.array([20, 34, 12, 8])
    holes = Table({"x": columns * CELL, "y": rows * CELL, "depth_ft": true[rows, columns] / 0.3048})
    depth, warnings = mapped(noisy(anomaly, 0.1, level), boreholes=holes)
    assert depth.values[rows, columns] == pytest.approx(true[rows, columns], abs=5)
    assert error(depth, true) < 0.01
    assert not warnings
    assert "check the contrast" in mapped(anomaly, -800, boreholes=holes)[1]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"contrast": 400}, "wrong sign"),
        ({"contrast": -0.4}, "kg/m³"),
        ({"decay": 1000}, "endless basin"),
        ({"contrast": -20}, "cannot explain"),
        ({"contrast": -60}, "cannot explain"),
        ({"contrast": -100}, "cannot explain"),
        ({"decay": 2000}, "cannot explain"),
    ],
)
def test_what_the_contrast_cannot_explain_is_refused(options, said):
    with pytest.raises(ParameterError, match=f"contrast.*{said}"):
        mapped(noisy(basin(bowls)[0], 0.1), **options)


@pytest.mark.parametrize("options", [{"contrast": -200}, {"decay": 3000}])
def test_a_floor_that_gravity_hardly_holds_is_warned_of(options):
    assert "hardly holds" in mapped(noisy(basin(bowls)[0], 0.1), **options)[1]


def test_a_level_that_is_left_in_is_warned_of_or_can_be_given():
    anomaly, true = basin(bowls)
    assert "zero level" in mapped(noisy(anomaly, 0.1, 8))[1]
    assert error(mapped(noisy(anomaly, 0.1, 8), level=8)[0], true) < 0.01


def test_magnetics_are_refused():
    with pytest.raises(ParameterError, match="nT"):
        mapped(basin(bowls)[0].changed(unit="nT"))
