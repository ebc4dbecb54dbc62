"""The rasters that GDAL reads for us."""

import struct
from pathlib import Path

import numpy as np
import pytest
import rasterio
import rasterio.shutil

import geocore
from geocore.core.errors import FileError, ParameterError
from geocore.formats.files import footprint, is_feature_file
from geocore.formats.placement import footprint_of
from tests.geocore.formats.grids.support import heard, place_of, read, saved, small_grid, write

DRIVERS = {
    "a.flt": "EHdr",
    "a.bil": "EHdr",
    "a.img": "HFA",
    "b.img": "ENVI",
    "a.dat": "ENVI",
    "a": "ENVI",
    "a.sdat": "SAGA",
}
GRID = small_grid(dy=50.0)
HEADER = "BYTEORDER {}\nNROWS 2\nNCOLS 3\nNBITS 16\nNODATA -9999\n"
PLACE = "ULXMAP 400000\nULYMAP 4000000\nXDIM 30\nYDIM 30\n"


def by_gdal(folder, name, driver, count=1):
    values = np.nan_to_num(GRID.values[::-1], nan=-9999)
    affine = rasterio.Affine(50, 0, 400_075, 0, -50, 4_100_475)
    profile = (driver, 7, 5, count, GRID.crs, affine, "float32", -9999)
    with rasterio.Env(GDAL_PAM_ENABLED="NO"), rasterio.open(folder / name, "w", *profile) as file:
        file.write(np.stack([values * (band + 1) for band in range(count)]))
    return folder / name


@pytest.mark.parametrize("name", DRIVERS)
def test_what_gdal_writes_is_read(tmp_path, name):
    path = by_gdal(tmp_path, name, DRIVERS[name])
    for each in (path, *tmp_path.glob("*.hdr"), *tmp_path.glob("*.sgrd")):
        with heard() as warnings:
            grid = geocore.read(each)
        np.testing.assert_array_equal(grid.values, GRID.values)
        assert (place_of(grid), grid.crs, warnings) == (place_of(GRID), GRID.crs, [])
        assert footprint(each) == footprint_of(grid)


@pytest.mark.parametrize("name", DRIVERS)
def test_values_that_are_cut_short_are_refused(tmp_path, name):
    path = by_gdal(tmp_path, name, DRIVERS[name])
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    with pytest.raises(FileError, match=r"cut short|truncated"):
        read(path)


def test_a_band_is_chosen(tmp_path):
    path = by_gdal(tmp_path, "a.img", "ENVI", count=2)
    with pytest.raises(ParameterError, match="holds 2 grids"):
        read(path)
    assert read(path, band=2).values[0, 0] == 2 * GRID.values[0, 0]


@pytest.mark.parametrize(("mark", "order"), [("I", "<"), ("M", ">")])
def test_whole_numbers_are_signed_if_their_null_is_negative(tmp_path, mark, order):
    saved(tmp_path, "A.HDR", HEADER.format(mark) + PLACE)
    grid = read(saved(tmp_path, "A.DEM", struct.pack(order + "6h", -9999, -20, 3, 4, 5, 6)))
    np.testing.assert_array_equal(grid.values, [[4, 5, 6], [np.nan, -20, 3]])
    assert place_of(grid) == (400_000, 3_999_970, 30, 30, 0)


@pytest.mark.parametrize(("mark", "order"), [("I", "<"), ("M", ">")])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_header_saved_by_notepad_is_read_whole(tmp_path, mark, order, encoding):
    header = (HEADER.format(mark) + PLACE.replace("30", "30,5")).replace("\n", "\r\n")
    saved(tmp_path, "a.hdr", header.encode(encoding))
    grid = read(saved(tmp_path, "a.bil", struct.pack(order + "6h", *range(1, 7))))
    assert (grid.values.tolist(), grid.dx) == ([[4, 5, 6], [1, 2, 3]], 30.5)


@pytest.mark.parametrize("name", ["a.dem", "no extension"])
def test_a_usgs_dem_is_known_by_its_content(tmp_path, name):
    grid = geocore.Grid(np.arange(1, 49, dtype="f4").reshape(6, 8), -105, 38, 0.01, 0.01)
    # GDAL 3.10 wrote this file of that grid. Later ones read the format and do not write it.
    back = read(saved(tmp_path, name, Path(__file__).with_name("usgs.dem").read_bytes()))
    np.testing.assert_array_equal(back.values, grid.values)
    assert (place_of(back), back.unit) == (pytest.approx(place_of(grid)), "m")


def test_a_header_with_no_spacing_asks_for_it(tmp_path):
    saved(tmp_path, "a.hdr", HEADER.format("I"))
    with pytest.raises(ParameterError, match="how far apart"):
        read(saved(tmp_path, "a.bil", bytes(range(12))))


def test_a_namesake_of_the_values_is_not_taken_for_them(tmp_path):
    by_gdal(tmp_path, "a.flt", "EHdr")
    assert len(read(saved(tmp_path, "a.dat", "line,x,y,tmi\n1,2,3,4\n"))) == 1


def test_values_without_their_header_say_so(tmp_path):
    with pytest.raises(FileError, match=r"Put a\.hdr beside"):
        read(saved(tmp_path, "a.flt", np.arange(1, 49, dtype="<f4").tobytes()))


def test_an_erdas_file_cannot_show_the_values_of_another(tmp_path):
    source = write(GRID, tmp_path, "geotiff")
    rasterio.shutil.copy(source, tmp_path / "theirs.img", driver="HFA", use_spill="YES")
    np.testing.assert_array_equal(read(tmp_path / "theirs.img").values, GRID.values)
    with pytest.raises(FileError):
        read((tmp_path / "theirs.img").rename(tmp_path / "a.img"))


def arc_info_grid(folder):
    """Three by two floats in one tile, from the north."""
    folder.mkdir()
    header = bytearray(b"GRID1.2".ljust(308, b"\0"))
    header[16:20] = struct.pack(">i", 2)
    header[256:272] = struct.pack(">2d", 100, 100)
    header[288:308] = struct.pack(">5i", 1, 1, 3, 1, 2)
    saved(folder, "hdr.adf", header)
    saved(folder, "dblbnd.adf", struct.pack(">4d", 500_000, 4_200_000, 500_300, 4_200_200))
    saved(folder, "sta.adf", struct.pack(">4d", 1, 6, 3.5, 1))
    for name, content in (
        ("w001001.adf", struct.pack(">h6f", 12, 4, 5, 6, 1, 2, 3)),
        ("w001001x.adf", struct.pack(">2i", 50, 12)),
    ):
        start = b"\0\0\x27\x0a\xff\xff\xfc\x14".ljust(24, b"\0")
        start += struct.pack(">i", 50 + len(content) // 2)
        saved(folder, name, start.ljust(100, b"\0") + content)
    saved(folder, "prj.adf", "Projection UTM\nZone 13\nDatum NAD27\nUnits METERS\nZunits FEET\n")


@pytest.mark.parametrize("part", ["", "hdr.adf", "w001001.adf"])
def test_an_arc_info_grid_is_a_folder(tmp_path, part):
    arc_info_grid(tmp_path / "relief")
    assert not is_feature_file(tmp_path / "relief" / part)
    grid = read(tmp_path / "relief" / part)
    assert (grid.name, grid.crs, grid.unit) == ("relief", "EPSG:26713", "ft")
    assert (grid.values.tolist(), grid.x0) == ([[1, 2, 3], [4, 5, 6]], 500_050)


def test_a_file_of_no_known_format_is_not_called_damaged(tmp_path):
    record = struct.pack("<i64s3i4fi", 92, b"invented".ljust(64), 8, 6, 1, -120, 0.5, 300, 0.5, 92)
    with pytest.raises(FileError, match="in a format that Isogam reads") as refusal:
        read(saved(tmp_path, "a.grd", record + bytes(range(256))))
    assert "damaged" not in refusal.value.problem
