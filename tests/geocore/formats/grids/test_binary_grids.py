import struct

import h5py
import numpy as np
import pytest
import rasterio
from scipy.io import netcdf_file

import geocore
from geocore.core.errors import FileError, ParameterError
from tests.geocore.formats.grids.support import (
    heard,
    place_of,
    read,
    said,
    saved,
    small_grid,
    write,
)

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
VALUES = np.array([[1, 2, 3], [4, 5, 6]], "f4")
NORTH_UP = rasterio.Affine(10, 0, 995, 0, -20, 2030)
PLACE = (1000, 2000, 10, 20, 0)


def tiff(path, bands, **profile):
    count, height, width = bands.shape
    dataset = rasterio.open(path, "w", "GTiff", width, height, count, dtype=bands.dtype, **profile)
    dataset.write(bands)
    return dataset


def classic(path, **variables):
    with netcdf_file(path, "w") as file:
        for name, (dims, data, attrs) in variables.items():
            for dim, size in zip(dims, np.shape(data), strict=True):
                if dim not in file.dimensions:
                    file.createDimension(dim, size)
            variable = file.createVariable(name, np.asarray(data).dtype, dims)
            variable[:] = data
            variable._attributes.update(attrs)
    return path


X, Y = (("x",), [1000.0, 1010, 1020], {}), (("y",), [2000.0, 2020], {})


@pytest.mark.parametrize(
    ("code", "null"),
    [
        ("u1", 255),
        ("i1", -127),
        ("u2", 65535),
        ("i2", -32767),
        ("u4", 2**32 - 1),
        ("i4", 1 - 2**31),
    ],
)
def test_geosoft_integers_in_columns(tmp_path, code, null):
    header = struct.pack(
        "<5i7d", int(code[1]), "ui".index(code[0]), 2, 3, -1, 20, 10, 1000, 2000, 0, 100, 2
    )
    stored = np.array([2, 8, 4, null, 6, 12], "<" + code)
    grid = read(saved(tmp_path, "a.grd", header.ljust(512, b"\0") + stored.tobytes()))
    np.testing.assert_array_equal(grid.values, [[101, 102, 103], [104, np.nan, 106]])
    assert place_of(grid) == PLACE


def test_a_damaged_xml_does_not_keep_a_grid_shut(tmp_path):
    path = write(small_grid(), tmp_path, "geosoft")
    saved(tmp_path, "out.grd.xml", "<gmd:MD_Meta")
    with heard() as warnings:
        assert geocore.read(path).crs is None
    assert "out.grd.xml is damaged" in said(warnings)


@pytest.mark.parametrize(
    ("stored", "affine"),
    [
        (VALUES[::-1], NORTH_UP),
        (VALUES, rasterio.Affine(10, 0, 995, 0, 20, 1990)),
        (VALUES[::-1, ::-1], rasterio.Affine(-10, 0, 1025, 0, -20, 2030)),
    ],
)
def test_a_tiff_stored_any_way_up(tmp_path, stored, affine):
    tiff(tmp_path / "a.tif", stored[None], transform=affine).close()
    grid = read(tmp_path / "a.tif")
    assert (grid.values.tolist(), place_of(grid)) == (VALUES.tolist(), PLACE)


def test_a_tiff_with_points_a_scale_and_a_mask(tmp_path):
    with tiff(tmp_path / "a.tif", VALUES[None].astype("i2"), transform=NORTH_UP, nodata=6) as file:
        file.update_tags(AREA_OR_POINT="Point")
        file.scales, file.offsets = [0.5], [58000]
        file.write_mask(VALUES != 1)
    grid = read(tmp_path / "a.tif")
    np.testing.assert_array_equal(grid.values - 58000, [[2, 2.5, np.nan], [np.nan, 1, 1.5]])
    assert place_of(grid) == PLACE


def test_a_plain_tiff_needs_a_spacing_or_a_world_file(tmp_path):
    tiff(tmp_path / "a.tif", VALUES[None, ::-1]).close()
    with pytest.raises(ParameterError, match=r"^spacing"):
        read(tmp_path / "a.tif")
    saved(tmp_path, "a.tfw", "10\n0\n0\n-20\n1000\n2020\n")
    saved(tmp_path, "a.prj", rasterio.CRS.from_epsg(32652).to_wkt(version="WKT1_ESRI"))
    grid = read(tmp_path / "a.tif")
    assert (place_of(grid), grid.crs, grid.values[0, 0]) == (PLACE, "EPSG:32652", 1)


def test_several_bands_are_offered_by_name(tmp_path):
    with tiff(tmp_path / "a.tif", np.stack([VALUES, 2 * VALUES]), transform=NORTH_UP) as file:
        file.descriptions = ["K", "Th"]
    for band in (None, "U", 3):
        with pytest.raises(ParameterError, match=r"^band: .*a\.tif") as refusal:
            read(tmp_path / "a.tif", band=band)
        assert refusal.value.choices == ("K", "Th")
    assert [read(tmp_path / "a.tif", band=b).statistics.max for b in ("K", "th", 2)] == [6, 12, 12]


def test_no_file_can_make_us_show_another(tmp_path):
    tiff(tmp_path / "zeros.tif", np.zeros((1, 2, 3), "u1")).close()
    virtual = (
        '<VRTDataset rasterXSize="3" rasterYSize="2"><Metadata><MDI key="INTERNAL_MASK_FLAGS_1">2'
        '</MDI></Metadata><VRTRasterBand dataType="Byte" band="1"><SimpleSource><SourceFilename>'
        f"{tmp_path / 'zeros.tif'}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"
    )
    with pytest.raises(FileError):
        read(saved(tmp_path, "virtual.tif", virtual), format="geotiff")
    tiff(tmp_path / "a.tif", VALUES[None], transform=NORTH_UP).close()
    saved(tmp_path, "a.tif.msk", virtual)
    assert read(tmp_path / "a.tif").statistics.nulls == 0
    with h5py.File(tmp_path / "link.nc", "w") as file:
        file["link"] = h5py.ExternalLink(write(small_grid(), tmp_path, "netcdf"), "z")
        file.create_dataset("raw", (2, 2), "f4", external=[(tmp_path / "a.tif", 0, 16)])
    with pytest.raises(FileError, match="holds no grid"):
        read(tmp_path / "link.nc")


@pytest.mark.parametrize(
    "variables",
    [
        {"x": X, "y": (("y",), [2020.0, 2000], {}), "z": (("y", "x"), VALUES[::-1], {})},
        {"x": X, "y": Y, "z": (("x", "y"), VALUES.T, {})},
        {"x": X, "y": Y, "z": (("time", "y", "x"), VALUES[None], {})},
        {"x": X, "y": Y, "z": (("y", "x"), (2 * VALUES).astype("i2"), {"scale_factor": 0.5})},
        {
            "x": (("x",), [1, 1.01, 1.02], {"units": "km"}),
            "y": (("y",), [2, 2.02], {"units": "km"}),
            "z": (("y", "x"), VALUES, {}),
        },
        {
            "x_range": (("side",), [995.0, 1025], {}),
            "y_range": (("side",), [1990.0, 2030], {}),
            "dimension": (("side",), np.array([3, 2], "i4"), {}),
            "z": (("xysize",), VALUES[::-1].ravel(), {"node_offset": 1}),
        },
    ],
    ids=["y decreasing", "x first", "one time", "packed", "kilometres", "GMT 3 in pixels"],
)
def test_netcdf_in_any_arrangement(tmp_path, variables):
    grid = read(classic(tmp_path / "a.nc", **variables))
    assert (grid.values.tolist(), place_of(grid)) == (VALUES.tolist(), pytest.approx(PLACE))


def test_netcdf_with_several_variables_or_repeated_coordinates(tmp_path):
    layers = {name: (("y", "x"), by * VALUES, {}) for name, by in (("tmi", 1), ("dem", 2))}
    path = classic(tmp_path / "a.nc", x=X, y=Y, **layers)
    with pytest.raises(ParameterError, match="Choose one of: tmi, dem"):
        read(path)
    assert read(path, band="dem").statistics.max == 12
    with pytest.raises(FileError, match="coordinates 'x' repeat"):
        read(classic(path, x=(("x",), [0.0, 1, 1], {}), y=Y, z=layers["tmi"]))


ERS = """DatasetHeader Begin
 ByteOrder = MSBFirst
 HeaderOffset = 2
 RasterInfo Begin
  CellType = Signed16BitInteger
  NrOfLines = 2
  NrOfCellsPerLine = 3
  NrOfBands = 2
  CellInfo Begin
   Xdimension = 10
   Ydimension = 20
  CellInfo End
  RegistrationCellX = 1.5
  RegistrationCellY = 2
  RegistrationCoord Begin
   MetersX = 1010
   MetersY = 1990
  RegistrationCoord End
  BandId Begin
   Value = "K"
  BandId End
  BandId Begin
   Value = "Th"
   Units = "ppm"
  BandId End
 RasterInfo End
DatasetHeader End
"""


def test_er_mapper_in_metres_from_an_inner_cell_with_two_bands(tmp_path):
    path = saved(tmp_path, "a.ers", ERS)
    with pytest.raises(FileError, match="only a header"):
        read(path)
    saved(tmp_path, "a", struct.pack(">13h", 0, 9, 9, 9, 4, 5, 6, 9, 9, 9, 1, 2, 3))
    grid = read(path, band="Th")
    assert (grid.values.tolist(), place_of(grid), grid.unit) == (VALUES.tolist(), PLACE, "ppm")


def test_an_srtm_tile_lies_where_its_name_says(tmp_path):
    heights = np.zeros((1201, 1201), ">i2")
    heights[0, 0] = 700
    grid = read(saved(tmp_path, "s34w071.hgt", heights.tobytes()))
    assert grid.sample(-71, -33) == pytest.approx(700)
