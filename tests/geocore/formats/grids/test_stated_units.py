"""What a grid's header says of its units and axes is applied or named."""

import numpy as np
import pytest
import rasterio

import geocore
from geocore.core import crs as systems
from geocore.formats.files import read_for
from tests.geocore.formats.grids.support import (
    heard,
    place_of,
    read,
    said,
    saved,
    small_grid,
    write,
)

GXF = "#POINTS\n2\n#ROWS\n2\n#PTSEPARATION\n.5\n#RWSEPARATION\n.5\n#XORIGIN\n400\n#YORIGIN\n3900\n"
ROWS = "".join(f"{x} {y} {x + y}\n" for y in (3900, 3900.5) for x in (400, 400.5))
ZMAP = "@a, GRID, 2\n6, -99.0, , 2, 1\n2, 2, 400, 400.5, 3900, 3900.5\n0, 0, 0\n@\n{}1 2\n3 4\n"
NAD27 = """"NAD27 / UTM zone 13N"
NAD27,6378206.4,0.082271854,0
"Transverse Mercator",0,-105,0.9996,500000,0"""
ASC = "ncols 2\nnrows 2\nxllcenter {}\nyllcenter {}\ncellsize 36\n1 2\n3 4\n"


def in_kilometres(folder, name):
    grid = geocore.Grid(np.eye(2), 400, 3900, 0.5, 0.5)
    if name.startswith("ermapper"):
        path = write(grid.changed(crs="EPSG:26713" if " " in name else None), folder, "ermapper")
        return saved(folder, path.name, path.read_text().replace("METERS", "KILOMETERS"))
    if name == "geosoft":
        path, units = write(grid, folder, name), '<units name="km" unit_scale="1000"/>'
        projection = f'<projection type="UNKNOWN">{units}</projection>'
        saved(folder, "out.grd.xml", f"<a><georeference>{projection}</georeference></a>")
        return path
    texts = {
        "gxf": GXF + "#UNIT_LENGTH\nkm,1000\n#GRID\n1 2\n3 4\n",
        "gxf, in words": GXF + "#UNIT_LENGTH\nKilometres\n#GRID\n1 2\n3 4\n",
        "gxf, projected": GXF + f"#UNIT_LENGTH\nkm,1000\n#MAP_PROJECTION\n{NAD27}\n#GRID\n1 2 3 4",
        "xyz": "x_km y_km tmi\n" + ROWS,
        "zmap": "! XY Units: Kilometers\n" + ZMAP.format(""),
    }
    return saved(folder, "a.txt", texts[name])


@pytest.mark.parametrize(
    "name",
    [
        *("gxf", "gxf, in words", "gxf, projected", "xyz", "zmap"),
        *("geosoft", "ermapper", "ermapper, projected"),
    ],
)
def test_coordinates_in_kilometres_stay_true_in_a_system_in_metres(tmp_path, name):
    path = in_kilometres(tmp_path, name)
    assert read(path).cell_metres == pytest.approx((500, 500))
    with heard() as warnings:
        chosen = geocore.read(path, crs="EPSG:26713")
        assigned = geocore.assign(read(path), crs="EPSG:26713")
    assert warnings == []
    assert place_of(chosen) == place_of(assigned) == pytest.approx((4e5, 39e5, 500, 500, 0))


def test_feet_stay_as_stored_in_a_system_in_feet(tmp_path):
    path = saved(tmp_path, "a.gxf", GXF + "#UNIT_LENGTH\nft,0.3048\n#GRID\n1 2\n3 4\n")
    assert place_of(read(path, crs="EPSG:2232")) == (400, 3900, 0.5, 0.5, 0)


@pytest.mark.parametrize(
    ("text", "word"),
    [
        (GXF + "#UNIT_LENGTH\nchains\n#GRID\n1 2\n3 4\n", "'chains'"),
        ("! XY units = chains\n" + ZMAP.format(""), "'chains'"),
        ("! Units: feet\n" + ZMAP.format(""), "'Units: feet'"),
    ],
)
def test_a_unit_that_is_not_applied_is_named(tmp_path, text, word):
    with heard() as warnings:
        geocore.read(saved(tmp_path, "a.txt", text))
    assert word in said(warnings)


@pytest.mark.parametrize("line", ["+ Grid data starts after this line\n", "+\n", "! a\n\n+ b\n"])
def test_zmap_may_have_remarks_before_its_values(tmp_path, line):
    grid = read(saved(tmp_path, "a.zmap", "! EPSG:32631\n! Z Units: feet\n" + ZMAP.format(line)))
    assert (grid.values.tolist(), grid.unit, grid.crs) == ([[2, 4], [1, 3]], "ft", "EPSG:32631")


def test_a_tiff_may_give_its_unit_in_a_tag(tmp_path):
    with rasterio.open(path := write(small_grid(unit=""), tmp_path, "geotiff"), "r+") as dataset:
        dataset.update_tags(1, UNITS="feet")
    assert read(path).unit == "feet"


@pytest.mark.parametrize(
    ("datum", "projection", "code"),
    [("WGS84", "NUTM38", 32638), ("WGS84", "SUTM35", 32735), ("NAD27", "NUTM13", 26713)],
)
def test_er_mappers_names_become_codes(tmp_path, datum, projection, code):
    path = write(small_grid(crs=None), tmp_path, "ermapper")
    header = path.read_text().replace("RAW", datum, 1).replace("RAW", projection, 1)
    assert read(saved(tmp_path, path.name, header)).crs == f"EPSG:{code}"


@pytest.mark.parametrize(
    ("keywords", "code", "unit", "spacing"),
    [
        ("Projection UTM|Zone 13|Datum NAD27|Units METERS|Zunits FEET", 26713, "ft", 36),
        ("Projection UTM|Zone -35|Datum WGS84|Units METERS|Zunits 100.0", 32735, "cm", 36),
        ("PROJECTION UTM|ZONE 35|DATUM WGS84|UNITS METERS|YSHIFT 10000000", 32735, "", 36),
        ("Projection STATEPLANE|Fipszone 502|Datum NAD83|Units FEET|Zunits NO", 2232, "", 36),
        ("Projection GEOGRAPHIC|Datum NAD83|Units DS|Zunits METERS", 4269, "m", 0.01),
    ],
)
def test_a_prj_in_arc_infos_keywords(tmp_path, keywords, code, unit, spacing):
    saved(tmp_path, "a.prj", keywords.replace("|", "\r\n") + "\r\nParameters\r\n")
    with heard() as warnings:
        grid = geocore.read(saved(tmp_path, "a.asc", ASC.format(-36_000, 72_000)))
    assert (grid.unit, grid.dx, warnings) == (unit, spacing, [])
    here = systems.convert(grid.x0, grid.y0, grid.crs, f"EPSG:{code}")
    assert here == pytest.approx((-1000 * spacing, 2000 * spacing), abs=1e-3)


@pytest.mark.parametrize("line", ["Datum TOKYO", "Zunits CUBITS", "Xshift 500"])
def test_what_is_not_applied_of_arc_infos_keywords_is_named(tmp_path, line):
    saved(tmp_path, "a.prj", f"Projection UTM\nZone 52\nSpheroid BESSEL\n{line}\nParameters\n")
    with heard() as warnings:
        geocore.read(saved(tmp_path, "a.asc", ASC.format(4e5, 4e6)))
    assert line.split()[0].lower() in said(warnings).lower()


LATITUDE_FIRST = "".join(
    f"{36 + r / 50} {127 + c / 50} {8 * r + c}\n" for r in range(6) for c in range(8)
)


@pytest.mark.parametrize(
    "options",
    [
        {"crs": "EPSG:4326"},
        {"columns": {"x": "y", "y": "x"}},
        {"columns": {"longitude": "y", "latitude": "x"}},
    ],
)
def test_latitude_may_come_first(tmp_path, options):
    with heard() as warnings:
        grid = read_for((geocore.Grid,), saved(tmp_path, "a.xyz", LATITUDE_FIRST), **options)
    assert place_of(grid) == pytest.approx((127, 36, 0.02, 0.02, 0))
    np.testing.assert_array_equal(grid.values, np.arange(48).reshape(6, 8))
    assert ("swapped" in said(warnings)) == ("crs" in options)


def test_metres_labelled_as_degrees_are_pointed_out(tmp_path):
    with heard() as warnings:
        geocore.read(write(small_grid(crs=None), tmp_path, "gxf"), crs="EPSG:4326")
    assert "its middle is then at latitude 4.1" in said(warnings)


@pytest.mark.parametrize(
    ("start", "step", "decimals"),
    [
        (36, 3 / 3600, 4),
        (36, 1 / 3600, 4),
        (-36 + 1 / 240, 1 / 120, 3),
        (36, 1 / 60, 3),
        (4e5, 12.5, 0),
        (4e5, 30.48, 1),
    ],
)
def test_coordinates_rounded_in_print_give_the_exact_nodes(tmp_path, start, step, decimals):
    axis = [f"{start + step * index:.{decimals}f}" for index in range(40)]
    text = "".join(f"{x} {y} {n}\n" for y in axis[:30] for n, x in enumerate(axis))
    grid = read(saved(tmp_path, "a.xyz", "x y mag\n" + text))
    np.testing.assert_array_equal(grid.values, np.tile(np.arange(40), (30, 1)))
    assert place_of(grid) == pytest.approx((start, start, step, step, 0), rel=1e-9)


def test_icgems_gap_value_is_null(tmp_path):
    header = """generating_institute gfz-potsdam
product_type gravity_field
functional gravity_anomaly
unit mgal
gridstep 0.5
gapvalue 1234.0000
grid_format long_lat_value

longitude latitude gravity_anomaly
[deg.] [deg.] [mgal]
end_of_head =====
"""
    rows = "10.0 50.0 3.0\n10.5 50.0 1234.0\n10.0 49.5 5.0\n10.5 49.5 6.0\n"
    grid = read(saved(tmp_path, "a.gdf", header + rows))
    np.testing.assert_array_equal(grid.values, [[5, 6], [3, np.nan]])
    assert (grid.x0, grid.y0, grid.unit) == (10, 49.5, "mGal")
