"""Damaged and absurd netCDF files give a result or Isogam's own error, and at once."""

import random
import warnings

import h5py
import numpy as np
import pytest

import geocore
from geocore.core.errors import FileError
from tests.geocore.formats.grids.support import read, small_grid, write
from tests.geocore.formats.grids.test_damage import mutated
from tests.geocore.formats.grids.test_netcdf import any_dialect, netcdf, usual
from tests.geocore.volumes import density_under_a_hill

ATTRIBUTES = [
    *("scale_factor", "add_offset", "_FillValue", "missing_value", "valid_range", "valid_min"),
    *("_Unsigned", "units", "positive", "axis", "standard_name", "long_name", "grid_mapping"),
    *("coordinates", "bounds", "rotation", "spacing", "isogam", "crs_wkt", "grid_mapping_name"),
]
ODD_VALUES = [
    *("", "true", "down", "X", "km", "1e99 m", "0 m", "degrees_west", "crs: x", "x y", "{}"),
    *(0, -1, 1e300, 1e-320, np.nan, np.inf, [1, 2], [[3.0, -4], [5, 6]], np.bytes_(b"\xff\xfe")),
]


def outcome(path):
    """The kind of data read, or else the error, which must name the file."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        try:
            return type(read(path, spacing=1))
        except geocore.IsogamError as error:
            return "out.nc" in str(error) or str(error)


def test_a_classic_file_with_changed_bytes(tmp_path):
    path, chance, outcomes = tmp_path / "out.nc", random.Random(0), set()
    for seed in range(5):
        variables = any_dialect(np.random.default_rng(seed))[0]
        if variables["v"][1].dtype.kind != "u":
            variables["crs"] = (), np.int32(0), {"epsg_code": "EPSG:32652"}
            content = netcdf(path, variables).read_bytes()
            for _ in range(60):
                path.write_bytes(mutated(content, chance))
                outcomes.add(outcome(path))
    assert outcomes == {geocore.Grid, True}


@pytest.mark.parametrize("kind", ["foreign", "rotated", "volume"])
def test_a_file_with_odd_attributes_or_coordinates(tmp_path, kind):
    path, chance, outcomes = tmp_path / "out.nc", random.Random(kind), set()
    if kind == "foreign":
        netcdf(path, usual(np.arange(48, dtype="i2").reshape(6, 8)), "NETCDF4")
    else:
        data = small_grid(rotation=20) if kind == "rotated" else density_under_a_hill()
        write(data, tmp_path, "netcdf")
    content = path.read_bytes()
    for _ in range(60):
        path.write_bytes(content)
        with h5py.File(path, "r+") as file:
            for _ in range(4):
                variable = file[chance.choice(sorted(file))]
                variable.attrs[chance.choice(ATTRIBUTES)] = chance.choice(ODD_VALUES)
            if variable.ndim and variable.dtype.kind == "f" and chance.random() < 0.5:
                variable[chance.randrange(len(variable))] = chance.choice([0, np.nan, 1e14, -1e30])
        outcomes.add(outcome(path))
    assert outcomes - {geocore.Volume, geocore.Grid} == {True}
    assert len(outcomes) > 1


@pytest.mark.parametrize(
    ("shape", "limit"),
    [
        ((60_000, 60_000), "2,500,000,000"),
        ((10**6, 10**6, 4, 4), "10,000"),
        ((2, 10**9), "10,000,000"),
    ],
)
def test_sizes_past_the_limits_are_refused_unread(tmp_path, shape, limit):
    with h5py.File(tmp_path / "a.nc", "w") as file:
        values = file.create_dataset("z", shape, "f4", chunks=True)
        for name, dimension in (("y", -2), ("x", -1)):
            file.create_dataset(name, (shape[dimension],), "f8", chunks=True).make_scale()
            values.dims[len(shape) + dimension].attach_scale(file[name])
    with pytest.raises(FileError, match=f"the limit is {limit}[ .]"):
        read(tmp_path / "a.nc")
