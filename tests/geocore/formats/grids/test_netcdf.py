"""netCDF files as other programs write them, by the CF conventions."""

import warnings

import netCDF4
import numpy as np
import pyproj
import pytest
import xarray

import geocore
from geocore.core import progress
from geocore.core.errors import FileError
from geocore.formats.files import footprint, read_part
from tests.geocore.formats.grids.support import place_of, read

VALUES = np.arange(1, 49, dtype="f4").reshape(6, 8)
EAST, NORTH = 500_000 + 100.0 * np.arange(8), 4_000_000 + 50.0 * np.arange(6)
PLACE = (500_000, 4_000_000, 100, 50, 0)
LON, LAT = {"units": "degrees_east"}, {"units": "degrees_north"}
ON_MAP = ("y", "x")


def netcdf(path, variables, kind="NETCDF3_CLASSIC", group=None):
    """Write variables, each as (dimensions, stored numbers, attributes), with the C library."""
    with netCDF4.Dataset(path, "w", format=kind) as file:
        for name, (dims, data, attrs) in variables.items():
            data, attrs = np.asarray(data), dict(attrs)
            for dim, size in zip(dims, data.shape, strict=True):
                if dim not in file.dimensions:
                    file.createDimension(dim, size)
            home = file.createGroup(group) if group and data.ndim > 1 else file
            fill = attrs.pop("_FillValue", None)
            variable = home.createVariable(name, data.dtype, dims, fill_value=fill)
            variable.set_auto_maskandscale(False)
            variable[...] = data
            variable.setncatts(attrs)
    return path


def mapping(crs):
    return (), np.int32(0), {"crs_wkt": pyproj.CRS(crs).to_wkt()}


def usual(stored=VALUES, crs=32652, **attrs):
    axes = {"x": (("x",), EAST, {}), "y": (("y",), NORTH, {})}
    return axes | {"z": (ON_MAP, stored, attrs)} | ({"crs": mapping(crs)} if crs else {})


def in_degrees(lon, lat, values):
    axes = {"lon": (("lon",), lon, LON), "lat": (("lat",), lat, LAT)}
    return axes | {"z": (("lat", "lon"), values, {}), "crs": mapping(4326)}


@pytest.fixture
def opened(tmp_path):
    """Write variables and read them: the grid, its warnings and its notes."""

    def write_and_read(variables, **hints):
        path = netcdf(tmp_path / "a.nc", variables)
        grid, notices = progress.with_notices(lambda: geocore.read(path, **hints))
        texts = (" ".join(n.message for n in notices if n.is_warning == w) for w in (True, False))
        return grid, *texts

    return write_and_read


@pytest.mark.parametrize(
    ("unit", "crs", "factor"),
    [
        ("kilometer", 3031, 1000),
        ("Kilometres", 32652, 1000),
        ("1000 m", 32652, 1000),
        ("100 meters", 32652, 100),
        ("cm", 32652, 0.01),
        ("nautical_miles", 32652, 1852),
        ("US_survey_foot", 32652, 1200 / 3937),
        ("international_feet", 32652, 0.3048),
        ("ft", 2232, 1),
        ("m", 2232, 3937 / 1200),
    ],
)
@pytest.mark.parametrize("stated_in_file", [True, False])
def test_axes_are_brought_to_the_unit_of_the_system(opened, unit, crs, factor, stated_in_file):
    axes = {"x": (("x",), EAST, {"units": unit}), "y": (("y",), NORTH, {"units": unit})}
    hints = {} if stated_in_file else {"crs": f"EPSG:{crs}"}
    grid, warned, noted = opened(usual(crs=stated_in_file and crs) | axes, **hints)
    assert place_of(grid) == pytest.approx(np.multiply(PLACE, factor), rel=1e-12)
    assert (warned, "converted" in noted) == ("", factor != 1)


@pytest.mark.parametrize(
    ("x", "crs", "dx", "warning"),
    [
        ({"long_name": "Easting [furlongs]", "units": "furlong"}, 32652, 100, "'furlong', is not"),
        ({"units": "m"}, 4326, 100, "that system was set aside"),
    ],
)
def test_a_doubtful_unit_of_an_axis_is_named(opened, x, crs, dx, warning):
    grid, warned, _ = opened(usual(crs=crs) | {"x": (("x",), EAST, x)})
    assert grid.dx == pytest.approx(dx)
    assert warning in warned


def test_feet_with_no_system_stay_feet_until_one_is_assigned(opened):
    grid, _, _ = opened(usual(crs=None) | {"x": (("x",), EAST, {"units": "feet"})})
    assert grid.cell_metres == pytest.approx((30.48, 15.24))
    assert place_of(geocore.assign(grid, crs="EPSG:2232")) == PLACE
    assert geocore.assign(grid, crs="EPSG:32613").dx == pytest.approx(30.48)


def test_a_false_origin_is_in_the_unit_of_the_axes(opened):
    parameters = pyproj.CRS(32652).to_cf() | {"false_easting": 500.0}
    del parameters["crs_wkt"]
    axes = {n: ((n,), v / 1000, {"units": "km"}) for n, v in (("x", EAST), ("y", NORTH))}
    grid, _, _ = opened(usual() | axes | {"crs": ((), np.int32(0), parameters)})
    to_degrees = pyproj.Transformer.from_crs(grid.crs, 4326, always_xy=True)
    assert to_degrees.transform(grid.x0, grid.y0)[0] == pytest.approx(129)


def test_of_several_grid_mappings_that_of_the_axes_is_taken(opened):
    variables = usual(crs=None, grid_mapping="wgs: lat lon utm: x y")
    assert opened(variables | {"wgs": mapping(4326), "utm": mapping(32652)})[0].crs == "EPSG:32652"


@pytest.mark.parametrize(
    ("attrs", "unit"),
    [
        ({"units": "nanoTesla"}, "nT"),
        ({"units": "m s-2"}, "m/s²"),
        ({"units": "1e-5 m s-2"}, "mGal"),
        ({"units": "10^-9 T"}, "nT"),
        ({"units": "nT m-1"}, "nT/m"),
        ({"units": "mGal km**-2"}, "mGal/km²"),
        ({"long_name": "elevation (feet)"}, "ft"),
        ({"long_name": "gravity (raw)", "units": "user_z_unit"}, ""),
        ({"units": "ppm"}, "ppm"),
    ],
)
def test_the_unit_of_the_values_in_any_spelling(opened, attrs, unit):
    assert opened(usual(**attrs))[0].unit == unit


NULL = np.nan
I2, F4 = np.int16, np.float32
PACKED = {"scale_factor": 0.01, "add_offset": -300.0}


@pytest.mark.parametrize(
    ("dtype", "stored", "attrs", "values"),
    [
        ("i2", [1000, -5536], PACKED | {"_Unsigned": "true"}, [-290, 300]),
        ("i2", [-1, -32767], {"_Unsigned": "true", "_FillValue": I2(-1)}, [NULL, 32769]),
        ("i2", [-2, -3], {"_Unsigned": "true", "valid_max": I2(-3)}, [NULL, 65533]),
        ("i1", [-127, 100], {}, [-127, 100]),
        ("i1", [-56, 100], {"valid_range": I2([0, 255])}, [200, 100]),
        ("i2", [-32767, 5], {"missing_value": I2(-1)}, [NULL, 5]),
        ("i4", [-2147483647, 5], {}, [NULL, 5]),
        ("f4", [9.96921e36, 5], {"missing_value": F4(-1)}, [NULL, 5]),
        ("f4", [-1, -2, 5], {"missing_value": F4([-1, -2])}, [NULL, NULL, 5]),
        ("f8", [-99.9, 5], {"missing_value": F4(-99.9)}, [NULL, 5]),
        ("f4", [-99, 5], {"missing_value": "-99.f", "scale_factor": "2"}, [NULL, 10]),
        ("f4", [-8888, -50, 50], {"valid_range": F4([-1000, 1000])}, [NULL, -50, 50]),
        ("f4", [0.1, 0.2, -7], {"valid_max": 0.1}, [0.1, NULL, -7]),
        ("i2", [-1, 0, 20001], PACKED | {"valid_range": I2([0, 20000])}, [NULL, -300, NULL]),
        ("i2", [-1, 0, 20001], PACKED | {"valid_range": F4([-300, -100])}, [NULL, -300, NULL]),
        ("i2", [-1, 0, 20001], PACKED | {"valid_range": F4([0, 20000])}, [NULL, -300, NULL]),
        ("i2", [10, 30], {"scale_factor": -0.5, "valid_min": -10.0}, [-5, NULL]),
        ("f4", [3000, -5], {"positive": "down", "units": "m"}, [-3000, 5]),
        ("f4", [3000, 5], {"standard_name": "sea_floor_depth_below_geoid"}, [-3000, -5]),
        ("f4", [30, 5], {"positive": "down", "units": "mGal"}, [30, 5]),
    ],
)
def test_stored_numbers_become_their_true_values(opened, dtype, stored, attrs, values):
    grid, _, _ = opened(usual(np.resize(np.array(stored, dtype), (6, 8)), **attrs))
    np.testing.assert_allclose(grid.values, np.resize(values, (6, 8)), rtol=1e-7)


@pytest.mark.parametrize(
    ("attrs", "nulls", "warning"),
    [
        ({"valid_max": F4(47)}, 1, ""),
        ({"valid_max": F4(20)}, 28, "If they are data"),
        ({"valid_range": F4([0, 0])}, 0, "is empty, and was not applied"),
        ({"scale_factor": "a tenth"}, 0, "'a tenth', is not understood"),
    ],
)
def test_attributes_that_look_wrong_are_named(opened, attrs, nulls, warning):
    grid, warned, _ = opened(usual(**attrs))
    assert (grid.statistics.nulls, bool(warned)) == (nulls, bool(warning))
    assert warning in warned


@pytest.mark.parametrize(
    ("x", "y", "x_attrs"),
    [
        ("easting_m", "northing_m", {}),
        ("UTM_E", "UTM_N", {}),
        ("XAxis", "YAxis", {}),
        ("a", "b", {"axis": "X"}),
        ("a", "b", {"standard_name": "projection_x_coordinate"}),
        ("a", "b", {"long_name": "Easting"}),
    ],
)
def test_x_may_come_first_under_any_name(opened, x, y, x_attrs):
    axes = {x: ((x,), EAST, x_attrs), y: ((y,), NORTH, {}), "crs": mapping(32652)}
    grid, warned, _ = opened(axes | {"tmi": ((x, y), VALUES.T, {})})
    assert (grid.values.tolist(), place_of(grid), warned) == (VALUES.tolist(), PLACE, "")


def test_axes_that_do_not_say_which_is_which_are_named(opened):
    axes = {"a": (("a",), NORTH, {}), "b": (("b",), EAST, {})}
    grid, warned, _ = opened(axes | {"z": (("a", "b"), VALUES, {})})
    assert (place_of(grid), "'b' was taken as x" in warned) == (PLACE, True)


def test_a_last_dimension_of_length_one_is_kept_as_a_fact(opened):
    extra = {"upward": (("upward",), [500.0], {"units": "m"})}
    grid, _, _ = opened(usual() | extra | {"z": ((*ON_MAP, "upward"), VALUES[..., None], {})})
    assert (grid.values.tolist(), grid.facts) == (VALUES.tolist(), {"upward": "500 m"})


def test_a_band_is_a_plane_on_the_map_wherever_its_dimension_stands(opened):
    stack = np.stack([VALUES, 2 * VALUES, 3 * VALUES], axis=1)
    grid, _, _ = opened(usual() | {"z": (("y", "level", "x"), stack, {})}, band=3)
    assert grid.values.tolist() == (3 * VALUES).tolist()


@pytest.mark.parametrize("dims", [("j", "i"), ("i", "j")])
@pytest.mark.parametrize("at_every_node", [False, True])
def test_coordinates_may_be_variables_beside_the_dimensions(opened, dims, at_every_node):
    order = slice(None, None, 1 if dims[0] == "j" else -1)
    axes = {"easting": (("i",), EAST, {}), "northing": (("j",), NORTH, {})}
    if at_every_node:
        nodes = np.meshgrid(EAST, NORTH)
        axes = {name: (("j", "i"), each, {}) for name, each in zip(axes, nodes, strict=True)}
    counts = {
        name: ((name,), np.arange(size, dtype="i4"), {}) for name, size in (("i", 8), ("j", 6))
    }
    grid, _, _ = opened(axes | counts | {"z": (dims, VALUES.transpose((0, 1)[order]), {})})
    assert (grid.values.tolist(), place_of(grid)) == (VALUES.tolist(), PLACE)


def test_components_of_a_field_are_not_taken_for_positions(opened):
    axes = {name: ((name,), np.arange(size, dtype="f8"), {}) for name, size in (("x", 8), ("y", 6))}
    fields = {name: (ON_MAP, VALUES**2, {}) for name in ("b_east", "b_north")}
    grid, warned, _ = opened(axes | fields | {"crs": mapping(32652)}, band="b_east")
    assert (place_of(grid), warned) == ((0, 0, 1, 1, 0), "")


def test_a_section_by_depth_is_the_right_way_up(opened):
    depth = {"depth": (("depth",), 10.0 * np.arange(6), {"positive": "down"})}
    grid, _, _ = opened({"x": (("x",), EAST, {}), **depth, "v": (("depth", "x"), VALUES, {})})
    assert (grid.y0, grid.values.tolist()) == (-50, VALUES[::-1].tolist())


def test_a_grid_in_a_group_takes_the_axes_above_it(tmp_path):
    grid = geocore.read(netcdf(tmp_path / "a.nc", usual(), "NETCDF4", group="survey"))
    assert (grid.values.tolist(), place_of(grid), grid.crs) == (
        VALUES.tolist(),
        PLACE,
        "EPSG:32652",
    )


def test_flags_beside_a_grid_are_named_and_need_no_choice(opened):
    flags = {"quality": (ON_MAP, np.ones((6, 8), "i1"), {})}
    grid, warned, _ = opened(flags | usual(ancillary_variables="quality"))
    assert (grid.values.tolist(), "(quality)" in warned) == (VALUES.tolist(), True)


@pytest.mark.parametrize(
    ("stored", "west", "step"),
    [
        ([178, 178.5, 179, 179.5, -180, -179.5, -179, -178.5, -178], 178, 0.5),
        ([-178, -179, -180, 179, 178], 178, 1),
        ([-180, -179, -178, 178, 179], 178, 1),
        ([358, 359, 0, 1, 2], -2, 1),
        ([0, 1, 2, 358, 359], -2, 1),
        ([0, 60, 120, -180, -120, -60], 0, 60),
    ],
)
def test_longitudes_that_wrap_are_one_even_run(opened, stored, west, step):
    lon = np.array(stored, "f4")
    grid, warned, noted = opened(in_degrees(lon, [-19.0, -18], np.tile(1 + lon % 360, (2, 1))))
    assert (grid.x0, grid.dx, grid.nx, warned + noted) == (west, step, len(lon), "")
    assert grid.values[0].tolist() == [1 + (west + step * n) % 360 for n in range(len(lon))]


def test_a_global_grid_is_cropped_across_its_seam(opened):
    lon, lat = np.arange(0.0, 361, 5), np.arange(-90.0, 91, 5)
    grid, _, _ = opened(in_degrees(lon, lat, np.tile(1 + lon % 360, (37, 1))))
    part = geocore.crop(grid, region=(-10, 30, 40, 60))
    assert (part.x0, part.values[0].tolist()) == (-10, [351, 356, 1, 6, 11, 16, 21, 26, 31])


MERCATOR = np.degrees(np.arctan(np.sinh(0.65 + np.radians(np.arange(70) / 6))))


@pytest.mark.parametrize("way", [1, -1])
def test_uneven_rows_are_resampled_with_a_note(opened, tmp_path, way):
    lon = 129 + np.arange(24) / 6
    values = 3 * lon - 50 * MERCATOR[::way, None]
    grid, warned, noted = opened(in_degrees(lon, MERCATOR[::way], values))
    x, y = grid.nodes()
    np.testing.assert_allclose(grid.values, 3 * x - 50 * y, atol=1e-4)
    assert (y.min(), y.max()) == pytest.approx(MERCATOR[[0, -1]])
    assert (warned, "rows are unevenly spaced" in noted) == ("", True)
    assert footprint(tmp_path / "a.nc").ny == grid.ny
    part = np.s_[11:40, 3:9]
    assert read_part(tmp_path / "a.nc", part).values.tolist() == grid.values[part].tolist()


def test_uneven_rows_in_xyz_text_are_resampled_too(tmp_path):
    x, y = np.meshgrid((129 + np.arange(24) / 6).round(4), MERCATOR[::-1].round(4))
    np.savetxt(tmp_path / "a.xyz", np.column_stack([x.flat, y.flat, (3 * x - 50 * y).flat]), "%.4f")
    grid, notices = progress.with_notices(lambda: geocore.read(tmp_path / "a.xyz", crs="EPSG:4326"))
    x, y = grid.nodes()
    np.testing.assert_allclose(grid.values, 3 * x - 50 * y, atol=1e-3)
    assert not any(notice.is_warning for notice in notices)
    assert "were resampled" in notices[-1].message


def test_xyz_text_across_the_date_line_is_one_grid_but_uneven_lines_stay_a_table(tmp_path):
    for east, kind in (([178, 179, -180, -179], geocore.Grid), ([0, 13, 47, 55], geocore.Table)):
        x, y = np.meshgrid(east, np.arange(6))
        np.savetxt(tmp_path / "a.xyz", np.column_stack([x.flat, y.flat, 1.5 + x.ravel()]), "%g")
        data = read(tmp_path / "a.xyz")
        assert isinstance(data, kind)
        assert kind is geocore.Table or (data.x0, data.nx, data.dx) == (178, 4, 1)


def test_a_hole_between_rows_is_not_bridged(opened):
    north = 4e6 + np.array([0, 50, 100, 500, 550, 600])
    grid, _, _ = opened(usual() | {"y": (("y",), north, {})})
    assert np.isnan(grid.values[:, 0]).tolist() == [False] * 3 + [True] * 7 + [False] * 3


def test_coordinates_rounded_in_print_are_even(opened):
    grid, _, noted = opened(in_degrees((127 + np.arange(8) / 120).round(3), NORTH / 1e5, VALUES))
    assert (grid.values.tolist(), noted) == (VALUES.tolist(), "")


def test_a_scale_of_nothing_is_damage(opened):
    with pytest.raises(FileError, match="scale_factor of 0"):
        opened(usual(scale_factor=0.0))


def any_dialect(chance):
    """The variables of one grid in a random layout and packing, and the kind of file."""
    kind = chance.choice(["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF4"])
    dtype = np.dtype(chance.choice(["i2", "i4", "f4", "f8", *["u2", "u4"] * (kind == "NETCDF4")]))
    stored, attrs = chance.integers(10, 30_000, (6, 8)).astype(dtype), {}
    if dtype == "i2" and chance.random() < 0.5:
        stored, attrs["_Unsigned"] = (stored.astype("u2") + 25_000).view("i2"), "true"
    elif chance.random() < 0.5:
        stored[0, 1] = netCDF4.default_fillvals[dtype.str[1:]]
    else:
        stored[0, 1] = attrs["_FillValue"] = dtype.type(3)
    if chance.random() < 0.5:
        stored[2, 3] = attrs["missing_value"] = dtype.type(5)
    if chance.random() < 0.5:
        stored[4, 5], attrs["valid_min"] = 7, dtype.type(9)
    if chance.random() < 0.6:
        attrs |= {"scale_factor": chance.choice([0.01, -2.5]), "add_offset": chance.normal(0, 99)}
    variables, dims = {"crs": mapping(32652)}, []
    names = [("y", "x"), ("Northing", "Easting"), ("y_km", "x_km")][chance.integers(3)]
    for n, (name, axis) in enumerate(zip(names, (NORTH, EAST), strict=True)):
        if chance.random() < 0.5:
            axis, stored = axis[::-1], np.flip(stored, n)
        packed = ((axis - axis.min()) / 25).astype("i2")
        forms = [
            (axis, {"units": "metres"}),
            (axis / 1000, {"units": "km"}),
            (packed, {"scale_factor": 25.0, "add_offset": axis.min(), "units": "m"}),
        ]
        variables[name] = ((name,), *forms[chance.integers(3)])
        dims.append(name)
    for name in ["time", "level"][: chance.integers(3)]:
        stored, dims = stored[..., None], [*dims, name]
    order = chance.permutation(len(dims))
    variables["v"] = tuple(dims[n] for n in order), stored.transpose(order), attrs
    return variables, kind, names


@pytest.mark.parametrize("seed", range(6))
def test_any_dialect_reads_as_the_netcdf_library_reads_it(tmp_path, seed):
    chance = np.random.default_rng(seed)
    for _ in range(12):
        variables, kind, names = any_dialect(chance)
        path = netcdf(tmp_path / "a.nc", variables, kind)
        with netCDF4.Dataset(path) as file:
            values = np.ma.filled(file["v"][:].astype(float), np.nan)
            axes = {name: np.asarray(file[name][:]) for name in names}
            right = xarray.DataArray(values, axes, file["v"].dimensions)
        right = right.squeeze().transpose(*names).sortby(list(names))
        grids = [geocore.read(path)]
        # Having unpacked them, xarray no longer shows which values were never written.
        for decoded in (False, True)[: 1 + ("_FillValue" in variables["v"][2])]:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", xarray.SerializationWarning)
                array = xarray.load_dataset(path, mask_and_scale=decoded)["v"]
            grids.append(geocore.from_xarray(array))
        for grid in grids:
            np.testing.assert_allclose(
                grid.values, right, rtol=1e-6, atol=1e-4, err_msg=str(variables)
            )
            assert place_of(grid) == pytest.approx(PLACE)
