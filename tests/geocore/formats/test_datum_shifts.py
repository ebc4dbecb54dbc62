"""A stated shift to WGS 84 is applied and kept, and a missing one is pointed out."""

import numpy as np
import pyproj
import pytest

import geocore
from geocore.core import crs as systems
from tests.geocore.formats.grids.support import (
    WRITABLE,
    heard,
    read,
    said,
    saved,
    small_grid,
    write,
)

KOREA = "+proj=tmerc +lat_0=38 +lon_0=127 +x_0=200000 +y_0=500000 +ellps=bessel"
SHIFTS = ["-147,506,687", "-115.8,474.99,674.11,1.16,-2.31,-1.63,6.43"]
GXF = """#POINTS\n2\n#ROWS\n2\n#XORIGIN\n200000\n#YORIGIN\n400000\n#MAP_PROJECTION\n{}
#MAP_DATUM_TRANSFORM\n"*To WGS 84",{}\n#GRID\n1 2\n3 4\n"""
BESSEL = '"*Korea"\n"*Bessel",6377397.155,0.08169683122,0\n"Transverse Mercator",38,127,1,2e5,5e5'


def in_utm(crs):
    return np.array(systems.convert(200_000, 400_000, crs, "EPSG:32652"))


def by_proj(definition):
    return pyproj.Transformer.from_crs(definition, 32652).transform(200_000, 400_000)


@pytest.mark.parametrize("shift", SHIFTS)
def test_the_shift_of_a_gxf_is_applied_and_written_again(tmp_path, shift):
    with heard() as warnings:
        grid = geocore.read(saved(tmp_path, "a.gxf", GXF.format(BESSEL, shift)))
        assert in_utm(grid.crs) == pytest.approx(by_proj(f"{KOREA} +towgs84={shift}"), abs=0.01)
        geocore.write(grid, tmp_path / "b.gxf")
    assert warnings == []
    assert f'WGS 84",{shift}' in (tmp_path / "b.gxf").read_text()


@pytest.mark.parametrize("name", [name for name in WRITABLE if "kier" not in name])
def test_a_shift_survives_every_format(tmp_path, name):
    definition = f"{KOREA} +towgs84={SHIFTS[1]}"
    back = read(write(small_grid(crs=systems.normalised(definition)), tmp_path, name), spacing=50)
    assert in_utm(back.crs) == pytest.approx(by_proj(definition), abs=0.01)


@pytest.mark.parametrize(
    ("shift", "kept"), [("-8,160,176,0,0,0,0", False), ("0,0,0", False), ("-80,100,150", True)]
)
def test_a_code_stands_for_a_shift_that_is_close_to_its_own(tmp_path, shift, kept):
    crs = read(saved(tmp_path, "a.gxf", GXF.format('"NAD27 / UTM zone 13N"', shift))).crs
    assert (crs == "EPSG:26713") != kept
    assert systems.datum_shift(crs) == ((-80, 100, 150, 0, 0, 0, 0) if kept else ())


@pytest.mark.parametrize("shift", ["1,2", "1,2,x3", "1e9,0,0"])
def test_a_shift_that_cannot_be_read_is_named(tmp_path, shift):
    with heard() as warnings:
        geocore.read(saved(tmp_path, "a.gxf", GXF.format(BESSEL, shift)))
    assert "its shift to WGS 84 is not understood" in said(warnings)


def test_the_shift_in_a_geosoft_xml_is_applied(tmp_path):
    path = write(small_grid(), tmp_path, "geosoft")
    projection = '<projection wellknown_epsg="2333"><shift x="100" y="-50" z="20"/></projection>'
    saved(tmp_path, "out.grd.xml", f"<a><georeference>{projection}</georeference></a>")
    assert systems.datum_shift(read(path).crs) == (100, -50, 20, 0, 0, 0, 0)


@pytest.mark.parametrize("projection", ["+proj=longlat +ellps=bessel", KOREA])
def test_longitudes_keep_the_shift_of_their_system(projection):
    def free_air(crs):
        values = {"longitude": 127.0, "latitude": 37.0, "height": 100.0, "gravity": 979_900.0}
        table = geocore.Table({name: np.array([v]) for name, v in values.items()}, crs=crs)
        return geocore.bouguer(table).columns["free_air_anomaly"][0]

    shifted = free_air(systems.normalised(f"{projection} +towgs84={SHIFTS[0]}"))
    assert shifted == pytest.approx(free_air("EPSG:4301"), abs=0.001)
    assert abs(shifted - free_air("EPSG:4326")) > 0.2


@pytest.mark.parametrize(
    ("source", "x", "y", "target", "is_ballpark"),
    [
        ("EPSG:4610", 117, 36, "EPSG:32650", True),
        (KOREA, 2e5, 4e5, "EPSG:32652", True),
        ("EPSG:4301", 127, 37, "EPSG:32652", False),
        ("EPSG:26710", 4e5, 61e5, "EPSG:4326", False),
        ("EPSG:4610", 117, 36, "EPSG:2384", False),
        ("EPSG:4490", 117, 36, "EPSG:32650", False),
        ("+proj=sinu +R=6371007", 1e6, 4e6, "EPSG:4326", False),
        ("EPSG:27572", 6e5, 22e5, "EPSG:4326", False),
    ],
)
def test_a_change_of_datum_with_no_known_shift_draws_a_warning(source, x, y, target, is_ballpark):
    with heard() as warnings:
        systems.convert([np.nan, x], [np.nan, y], source, target)
    assert ("No shift between the datums" in said(warnings)) == is_ballpark


@pytest.mark.parametrize(("crs", "count"), [("EPSG:32650", 1), ("EPSG:2384", 0)])
def test_reprojecting_warns_once_and_only_if_the_datum_changes(crs, count):
    with heard() as warnings:
        geocore.reproject(small_grid(x0=117, y0=36, dx=0.01, dy=0.01, crs="EPSG:4610"), crs=crs)
    assert len(warnings) == count
