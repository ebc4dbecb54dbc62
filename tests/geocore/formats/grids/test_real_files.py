import json
import shutil

import numpy as np
import pytest

import geocore
from geocore.core.errors import FileError
from geocore.core.step import Step
from geocore.formats.files import footprint
from geocore.formats.placement import footprint_of
from tests.conftest import DATA
from tests.geocore.formats.grids.support import heard, read

ANSWERS = DATA / "expected.json"
EXPECTED = json.loads(ANSWERS.read_text()) if ANSWERS.exists() else {"absent": {}}


@pytest.mark.parametrize("name", EXPECTED)
def test_a_real_file_is_read_as_independent_readers_read_it(data, name):
    expected, node = EXPECTED[name], EXPECTED[name]["node"]
    with heard() as warnings:
        grid = geocore.read(data / name)
    assert (grid.nx, grid.ny, grid.statistics.nulls) == tuple(
        expected[key] for key in ("nx", "ny", "nulls")
    )
    for key in ("x0", "y0", "dx", "dy", "rotation"):
        assert getattr(grid, key) == pytest.approx(expected[key], rel=1e-12, abs=1e-12)
    for key in ("min", "max", "mean"):
        assert getattr(grid.statistics, key) == pytest.approx(expected[key], rel=1e-9, abs=1e-9)
    assert grid.values[node["row"], node["col"]] == pytest.approx(node["value"], rel=1e-9)
    assert footprint(data / name) == footprint_of(grid)
    undeclared = {"surveys/flin_flon_tmi_geographic.tif": 0, "formats/gxf/small.gxf": -9999999}
    masks = [w.offer for w in warnings if w.offer and w.offer.operation == "mask"]
    assert masks == ([Step("mask", {"value": undeclared[name]})] if name in undeclared else [])


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("surveys/mount_milligan_tf.grd", 26710),
        ("surveys/wittichica_creek_dem.grd", 26910),
        ("surveys/blanca_colorado_rtp.gxf", 26713),
        ("surveys/ga_p409_tmi_geographic.nc", 4283),
        ("surveys/mississippi_plain_tmi.tif", 5070),
        ("formats/ermapper/elevation.ers", 28354),
        ("formats/ermapper/elevation", 28354),
        ("formats/gxf/small2.gxf", 32022),
        ("formats/netcdf/gmt_classic_tut_bathy.nc", 4326),
    ],
)
def test_the_coordinate_system_is_found(data, name, code):
    assert footprint(data / name).crs == f"EPSG:{code}"


def test_the_survey_is_described_by_the_xml(data):
    facts = read(data / "surveys/mount_milligan_tf.grd").facts
    assert (facts["date"], facts["sensor_height"]) == ("1991-09-13", "120")
    assert facts["title"].startswith("Mount Milligan")


def test_without_the_xml_the_system_comes_from_the_gi(data, tmp_path):
    for ending in ("", ".gi"):
        shutil.copy(data / f"surveys/mount_milligan_tf.grd{ending}", tmp_path / f"a.grd{ending}")
    assert read(tmp_path / "a.grd").crs == "EPSG:26710"


def test_a_colour_grid_is_refused_as_such(data):
    with pytest.raises(FileError, match="colour grid"):
        read(data / "formats/geosoft/gxpy_test_bool1_color.grd")


def test_a_misleading_extension_does_not_matter(data, tmp_path):
    shutil.copy(data / "formats/surfer/elevation_surfer.grd", tmp_path / "elevation.tif")
    twin = read(data / "formats/ermapper/elevation.ers")
    np.testing.assert_array_equal(read(tmp_path / "elevation.tif").values, twin.values)


@pytest.mark.parametrize("name", ["N42E001.hgt", "n00_e006_3arc_v2.dt1"])
def test_half_a_tile_is_refused(data, tmp_path, name):
    (tmp_path / name).write_bytes((data / "gravity/dem" / name).read_bytes()[:1_400_000])
    with pytest.raises(FileError, match=r"cut short|truncated"):
        read(tmp_path / name)
