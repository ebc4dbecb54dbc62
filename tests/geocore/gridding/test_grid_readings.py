import numpy as np
import pyproj
import pytest
from scipy import sparse
from scipy.interpolate import griddata
from scipy.sparse.linalg import spsolve

import geocore
from geocore.core import progress
from geocore.core.errors import Cancelled
from geocore.core.operation import OPERATIONS
from geocore.gridding.curvature import minimum_curvature

UTM = "EPSG:32652"


def sphere(x, y):
    """The pull of a sphere 1,500 m down, with a peak of 10."""
    return 10 * 1500**3 / ((x - 4000) ** 2 + (y - 5000) ** 2 + 1500**2) ** 1.5


def stations(count=1500, field=sphere, **labels):
    x, y = np.random.default_rng(6).uniform(0, 10_000, (2, count))
    return geocore.Table({"x": x, "y": y, "g": field(x, y)}, **labels)


def flight_lines(spacing, bearing=0.0):
    along, across = (a.ravel() for a in np.mgrid[0:8000:10, 0:8000:spacing])
    cos, sin = np.cos(np.radians(bearing)), np.sin(np.radians(bearing))
    x, y = across * cos + along * sin, along * cos - across * sin
    return geocore.Table({"x": x, "y": y, "g": sphere(x, y)})


def error(grid, field=sphere):
    return np.sqrt(np.nanmean((grid.values - field(*grid.nodes())) ** 2))


def test_each_method_recovers_a_sphere_and_curvature_does_best():
    curved, linear, nearest = (
        error(geocore.grid(stations(), value="g", cell=100, method=method))
        for method in ("curvature", "linear", "nearest")
    )
    assert curved < 0.002 * 10
    assert curved < linear / 2 < nearest / 4 < 0.05


@pytest.mark.parametrize("tension", [0, 0.25, 1])
def test_a_plane_is_carried_across_any_gap(tension):
    def plane(x, y):
        return 50_000 + 0.01 * x - 0.03 * y

    grid = geocore.grid(stations(9, plane), value="g", cell=200, tension=tension)
    assert error(grid, plane) < 1e-6


def test_without_tension_a_ring_of_readings_gives_the_biharmonic_surface_within():
    row, column = np.mgrid[:91, :80].astype(float)
    exact = (column - 30) ** 3 + (row - 50) * (column - 40) ** 2
    ring = np.hypot(row - 45, column - 40) > 30
    surface = minimum_curvature(exact.shape, column[ring], row[ring], exact[ring], 0)
    assert abs(surface - exact).max() < 2e-3 * np.ptp(exact)


@pytest.mark.parametrize("shape", [(70, 101), (5, 300)])
@pytest.mark.parametrize("tension", [0.02, 0.25, 1])
def test_multigrid_agrees_with_a_direct_solution_of_the_equation(shape, tension):
    random = np.random.default_rng(2)
    known = random.choice(shape[0] * shape[1], 60, replace=False)
    row, column = np.unravel_index(known, shape)
    plane = np.column_stack([np.ones(60), row, column])
    values = np.sin(row / 9) * np.cos(column / 14)
    values -= plane @ np.linalg.lstsq(plane, values)[0]

    def roughness(up, right):
        rows, columns = (
            np.diff(np.eye(n), k, axis=0) for n, k in zip(shape, (up, right), strict=True)
        )
        return sparse.kron(sparse.csr_array(rows.T @ rows), sparse.csr_array(columns.T @ columns))

    bending = roughness(2, 0) + 2 * roughness(1, 1) + roughness(0, 2)
    matrix = ((1 - tension) * bending + tension * (roughness(1, 0) + roughness(0, 1))).tocsr()
    free = np.setdiff1d(np.arange(matrix.shape[0]), known)
    exact = spsolve(matrix[free][:, free].tocsc(), -matrix[free][:, known] @ values)
    surface = minimum_curvature(shape, column * 1.0, row * 1.0, values, tension).ravel()
    assert abs(surface[free] - exact).max() < 0.01 * np.ptp(values)


@pytest.mark.parametrize("method", ["curvature", "linear", "nearest"])
def test_duplicates_are_averaged(method):
    x, y = [0, 1000, 0, 1000, 500, 500], [0, 0, 1000, 1000, 500, 500]
    table = geocore.Table({"x": x, "y": y, "g": [0, 0, 0, 0, 2, 6]})
    grid = geocore.grid(table, value="g", cell=100, method=method)
    assert grid.sample(500, 500) == pytest.approx(4, abs=0.03)


@pytest.mark.parametrize("method", ["linear", "nearest"])
def test_the_plain_methods_match_scipy(method):
    table = stations(40)
    grid = geocore.grid(table, value="g", cell=50, method=method, blank_distance=1e5)
    expected = griddata((table["x"], table["y"]), table["g"], tuple(grid.nodes()), method)
    np.testing.assert_allclose(grid.values, expected, atol=1e-9)


def test_nodes_far_from_readings_are_blanked():
    table = stations(30)
    grid = geocore.grid(table, value="g", cell=50, blank_distance=600)
    x, y = grid.nodes()
    distance = np.hypot(x[..., None] - table["x"], y[..., None] - table["y"]).min(axis=-1)
    assert np.isnan(grid.values[distance > 640]).all()
    assert np.isfinite(grid.values[distance < 560]).all()


@pytest.mark.parametrize(
    ("spacing", "bearing", "cell"), [(200, 90, 50), (400, 35, 100), (100, 0, 25)]
)
def test_the_cell_is_a_quarter_of_the_line_spacing(spacing, bearing, cell):
    suggested = OPERATIONS["grid"].suggested(flight_lines(spacing, bearing))
    assert suggested == {"value": "g", "cell": cell}


def test_the_defaults_cover_scattered_stations_and_are_recorded():
    grid = geocore.grid(stations(units={"g": "mGal"}, crs=UTM), value="G")
    assert (grid.dx, grid.unit, grid.crs) == (100, "mGal", UTM)
    assert np.isfinite(grid.values[3:-3, 3:-3]).all()
    assert {"value": "g", "cell": 100, "crs": UTM}.items() <= grid.steps[-1].parameters.items()


def test_tie_lines_at_another_level_can_be_left_out():
    lines, ties = flight_lines(200, 10), flight_lines(2000, 85)
    x, y = (
        np.concatenate([t[axis].reshape(800, -1).T.ravel() for t in (lines, ties)]) for axis in "xy"
    )
    number = np.arange(len(x)) // 800
    table = geocore.Table({"x": x, "y": y, "line": number, "g": sphere(x, y) + (number >= 40)})
    kept, skipped = (
        error(geocore.grid(table, value="g", blank_distance=100, skip_ties=skip))
        for skip in (False, True)
    )
    assert skipped < 0.005 < 0.05 < kept


def in_degrees(longitude=127.8, **more):
    table = stations()
    local = pyproj.Proj(proj="aeqd", lon_0=longitude, lat_0=36.8, ellps="WGS84")
    east, north = local(table["x"] - 4000, table["y"] - 5000, inverse=True)
    return geocore.Table({"lon": east, "lat": north, "g": table["g"], **more})


@pytest.mark.parametrize(
    ("longitude", "crs", "expected"),
    [
        (127.8, None, UTM),
        (127.8, "EPSG:5179", "EPSG:5179"),
        (127.8, "EPSG:4326", "EPSG:4326"),
        (-120.5, "EPSG:2227", "EPSG:2227"),
        (179.99, None, "EPSG:32601"),
        (179.99, "EPSG:4326", "EPSG:4326"),
    ],
)
def test_degrees_are_projected_and_the_cell_is_metres_in_any_system(longitude, crs, expected):
    grid = geocore.grid(in_degrees(longitude), value="g", cell=100, crs=crs)
    peak = pyproj.Transformer.from_crs(4326, expected, always_xy=True).transform(longitude, 36.8)
    assert grid.crs == expected
    assert grid.cell_metres == pytest.approx((100, 100), rel=1e-3)
    assert grid.sample(*peak) == pytest.approx(10, abs=0.2)


def test_x_and_y_are_already_in_the_system_given():
    grid = geocore.grid(stations(), value="g", cell=100, crs=UTM)
    assert (grid.x0, grid.y0, grid.crs) == (0, 0, UTM)


def test_x_and_y_that_the_degrees_contradict_are_not_used():
    table = in_degrees(x=stations()["x"], y=stations()["y"])
    with pytest.warns(geocore.IsogamWarning, match="x and y are not in WGS 84 / UTM zone 52N"):
        assert geocore.grid(table, value="g", cell=200, crs=UTM).x0 > 300_000


def test_rows_without_a_value_or_a_place_are_left_out():
    columns = {name: column.copy() for name, column in in_degrees().columns.items()}
    columns["g"][0], columns["lon"][1], columns["lat"][2] = np.nan, np.nan, 368
    with pytest.warns(geocore.IsogamWarning, match="latitude 368, in row 3"):
        grid = geocore.grid(geocore.Table(columns), value="g", cell=200)
    assert grid.nx < 60


@pytest.mark.parametrize(
    ("columns", "options", "cause"),
    [
        ({"x": [0, 900], "y": [0, 900]}, {"value": "tmi"}, "value: 'tmi'.*no such column"),
        ({"x": [0, 9e5], "y": [0, 9e5]}, {"cell": 0.01}, "cell: .*too many"),
        ({"x": [500, 500], "y": [0, 0]}, {}, "fewer than two places"),
        ({"a": [0, 1], "b": [0, 1]}, {}, "neither x and y nor longitude"),
        ({"lon": [36, 37], "lat": [127, 128]}, {}, "swapped"),
        ({"x": [0, 900], "y": [0, 900]}, {"method": "linear"}, "one line"),
    ],
)
def test_refusals(columns, options, cause):
    with pytest.raises(geocore.IsogamError, match=cause):
        geocore.grid(geocore.Table({**columns, "g": [1, 2]}), **{"value": "g", **options})


def test_a_stray_position_is_left_out_and_named():
    table = flight_lines(200)
    x, y = np.append(table["x"] + 5e5, 0), np.append(table["y"] + 7e6, 0)
    with pytest.warns(geocore.IsogamWarning, match=f"leaves out row {len(x)}, far from"):
        gridded = geocore.grid(geocore.Table({"x": x, "y": y, "g": x}), value="g")
    assert (gridded.dx, gridded.x0) == (50, pytest.approx(x[:-1].min(), abs=100))


def test_it_reports_progress_and_can_be_cancelled():
    monitor = progress.Monitor(on_progress=lambda _: monitor.cancelled.set())
    with progress.watching(monitor), pytest.raises(Cancelled):
        geocore.grid(stations(), value="g", cell=100)


def test_southern_africa_keeps_its_scale_and_its_stations(data):
    table = geocore.read(data / "gravity/southern_africa_gravity.csv")
    grid = geocore.grid(table, value="latitude", cell=10_000)
    projection = pyproj.Proj(grid.crs)
    scale = projection.get_factors(table["longitude"], table["latitude"]).meridional_scale
    assert abs(scale - 1).max() < 0.01
    found = grid.sample(*projection(table["longitude"], table["latitude"]))
    assert abs(found - table["latitude"]).max() < 0.005


def test_a_cell_is_metres_on_the_ground_where_the_map_is_stretched():
    # At 60° N, a metre of Web Mercator is half a metre on the ground.
    x, y = (axis.ravel() for axis in np.mgrid[0:4001:200, 8_398_000:8_402_001:200])
    table = geocore.Table({"x": x, "y": y, "tmi": x + y}, crs="EPSG:3857")
    assert geocore.grid(table, cell=100).cell_metres == pytest.approx((100, 100), rel=0.01)
