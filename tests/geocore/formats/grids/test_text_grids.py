import gzip

import numpy as np
import pytest
import rasterio.shutil

import geocore
from geocore.core import crs as systems
from geocore.core.errors import FileError, ParameterError
from geocore.formats.files import as_grid, read_for
from tests.geocore.formats.grids.support import place_of, read, saved, small_grid, write

VALUES = [[1.5, 2.25, -3.5], [4.5, np.nan, 6.5]]
TEXTS = {
    "esri": "ncols 3\nnrows 2\nxllcorner 995.5\nyllcorner 1990\ncellsize 10\nnodata_value -9999\n"
    "4.5 -9999 6.5\n1.5 2.25 -3.5\n",
    "centred": "NCOLS 3\nNROWS 2\nXLLCENTER 1000.5\nYLLCENTER 1995\nCELLSIZE 10\n"
    "4.5 * 6.5 1.5\n0.225D+01 −3.5\n",
    "surfer": "DSAA\n3 2\n1000.5 1020.5\n1995 2005\n0 0\n1.5 2.25 -3.5\n4.5 1.7014e38 6.5\n",
    "gxf": "#POINTS\n3\n#ROWS\n2\n#XORIGIN\n1000.5\n#YORIGIN\n1995\n#PTSEPARATION\n10\n"
    "#RWSEPARATION\n10\n#TRANSFORM\n0.25 0.5\n#DUMMY\n-99\n#GRID\n4 7 -16\n16 -99 24\n",
    "xyz": "1000.5 2005 4.5\n1020.5 2005 6.5\n1010.5 2005 NaN\n"
    "1000.5 1995 1.5\n1010.5 1995 2.25\n1020.5 1995 -3.5\n",
}
SAVINGS = {
    "plain": str.encode,
    "BOM and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "tabs and blank rows": lambda text: text.replace(" ", "\t").replace("\n", "\t\n\n").encode(),
    "commas": lambda text: text.replace(" ", ",").encode(),
    "decimal commas": lambda text: text.replace(".", ",").encode(),
    "semicolons": lambda text: text.replace(".", ",").replace(" ", ";").encode(),
    "Korean title": lambda text: f"충주 자력 탐사\n{text}\x1a".replace("−", "-").encode("cp949"),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("kind", TEXTS)
def test_a_text_grid_reads_alike_however_it_was_saved(tmp_path, kind, saving):
    grid = read(saved(tmp_path, "자력 1.txt", SAVINGS[saving](TEXTS[kind])))
    np.testing.assert_array_equal(grid.values, VALUES)
    assert place_of(grid) == (1000.5, 1995, 10, 10, 0)


def test_a_slip_is_pointed_to(tmp_path):
    with pytest.raises(FileError, match=r"'2\.2S' at line 8, column 5"):
        read(saved(tmp_path, "a.asc", TEXTS["esri"].replace("2.25", "2.2S")))


def test_a_comma_that_could_be_either_mark_is_asked_about(tmp_path):
    path = saved(tmp_path, "a.grd", "DSAA\n2 2\n0 1\n0 1\n0 0\n58,125 58,250\n57,500 57,750\n")
    with pytest.raises(ParameterError, match=r"decimal: .*line 6, column 3"):
        read(path)
    assert read(path, decimal=",").values[0, 0] == 58.125
    assert read(path, decimal=".").values[0, 0] == 58125
    assert read(path, decimal="comma").values[0, 0] == 58.125
    assert read(path, decimal="point").values[0, 0] == 58125


@pytest.mark.parametrize(
    ("sense", "stored"),
    [
        (1, "1 2 3 4 5 6"),
        (-1, "1 4 2 5 3 6"),
        (2, "4 1 5 2 6 3"),
        (-2, "4 5 6 1 2 3"),
        (3, "6 5 4 3 2 1"),
        (-3, "6 3 5 2 4 1"),
        (4, "3 6 2 5 1 4"),
        (-4, "3 2 1 6 5 4"),
    ],
)
def test_every_sense_of_gxf(tmp_path, sense, stored):
    (points, along), (rows, across) = [(3, 10), (2, 20)][:: 1 if sense in (1, -2, 3, -4) else -1]
    text = (
        f"#POINTS\n{points}\n#ROWS\n{rows}\n#PTSEPARATION\n{along}\n#RWSEPARATION\n{across}\n"
        f"#XORIGIN\n500\n#ROTATION\n30\n#SENSE\n{sense}\n#GRID\n{stored}\n"
    )
    grid = read(saved(tmp_path, "a.gxf", text))
    assert (grid.values.tolist(), place_of(grid)) == ([[1, 2, 3], [4, 5, 6]], (500, 0, 10, 20, 30))


def test_gxf_in_feet_without_a_projection_is_not_taken_as_metres(tmp_path):
    grid = read(saved(tmp_path, "a.gxf", '#UNIT_LENGTH\n"ft",0.3048\n' + TEXTS["gxf"]))
    assert grid.cell_metres == pytest.approx((3.048, 3.048))


def test_a_gxf_projection_is_built_from_its_numbers(tmp_path):
    projection = (
        '#UNIT_LENGTH\nftUS,0.3048006096012\n#MAP_PROJECTION\n"*Mine"\nNAD27,6378206.4,0.08227,0\n'
        '"Lambert Conic Conformal (2SP)",40.4333333333,41.7,39.6666666667,\\\n-82.5,609601.22,0\n'
    )
    crs = read(saved(tmp_path, "a.gxf", projection + TEXTS["gxf"])).crs
    ours, ohio = (systems.to_degrees(1.75e6, 4e5, system) for system in (crs, "EPSG:32022"))
    np.testing.assert_allclose(ours, ohio, atol=1e-7)


def test_zmap_with_touching_fields_and_an_implied_point(tmp_path):
    text = (
        "! note\n@a, GRID, 2\n6, , -99.0, 2, 1\n2, 3, 1000.5, 1020.5, 1995, 2005\n0, 0, 0\n@\n"
        "4.50001.5000\n -99.0   225\n6.5000-3.500\n"
    )
    grid = read(saved(tmp_path, "a.dat", text))
    np.testing.assert_array_equal(grid.values, VALUES)
    assert place_of(grid) == (1000.5, 1995, 10, 10, 0)


@pytest.mark.parametrize("points", ["TRUE", "FALSE"])
def test_zmap_as_gdal_writes_it(tmp_path, points):
    original = small_grid(dy=20)  # GDAL drops the decimals of a northing this large.
    with rasterio.Env(ZMAP_PIXEL_IS_POINT=points):
        rasterio.shutil.copy(write(original, tmp_path, "geotiff"), tmp_path / "a.dat", "ZMap")
    grid = read(tmp_path / "a.dat")
    np.testing.assert_allclose(grid.values, original.values, atol=1e-6)
    assert place_of(grid) == pytest.approx(place_of(original), rel=1e-12)


def listing(header, points):
    return "\n".join([header, *(",".join(map(str, point)) for point in points)])


LATTICE = [
    (round(127 + i / 60, 4), round(36 + j / 60, 4), i * j) for i in range(6) for j in range(5)
]


def test_xyz_in_rounded_degrees_with_its_nulls_left_out(tmp_path):
    points = [(y, x, z) for x, y, z in LATTICE[:7] + LATTICE[9:]]
    grid = read(saved(tmp_path, "a.csv", listing("lat,lon,tmi_nT", points)))
    assert (grid.nx, grid.ny, grid.statistics.nulls, grid.values[4, 5]) == (6, 5, 2, 20)
    assert (grid.crs, grid.unit, grid.dx) == ("EPSG:4326", "nT", pytest.approx(1 / 60, rel=1e-3))


@pytest.mark.parametrize(
    "text",
    [
        listing("x,y,z", np.random.default_rng(0).integers(0, 100, (60, 3))),
        listing("x,y,z", [*LATTICE, LATTICE[3]]),
        listing("x,y,z,line", [(*point, 10) for point in LATTICE]),
        listing("longitude,latitude,height", LATTICE),
    ],
    ids=["scattered", "repeated", "four columns", "stations"],
)
def test_other_points_stay_a_table(tmp_path, text):
    assert isinstance(read(saved(tmp_path, "a.csv", text)), geocore.Table)


@pytest.mark.filterwarnings("ignore::geocore.IsogamWarning")
def test_a_lattice_serves_as_whichever_kind_is_needed(tmp_path):
    heights = saved(tmp_path, "dem.csv", listing("longitude,latitude,height", LATTICE))
    points = saved(tmp_path, "points.csv", listing("x,y,z", LATTICE))
    assert as_grid(heights).values.shape == (5, 6)
    assert len(read_for((geocore.Table,), points)) == 30


def test_gdal_reads_our_xyz_with_north_up(tmp_path):
    import rasterio

    grid = geocore.Grid(np.arange(12.0).reshape(3, 4), 100, 200, 10, 10)
    geocore.write(grid, tmp_path / "a.xyz")
    with rasterio.open(tmp_path / "a.xyz") as file:
        assert tuple(file.bounds) == (95, 195, 135, 225)
        np.testing.assert_array_equal(file.read(1), grid.values[::-1])
