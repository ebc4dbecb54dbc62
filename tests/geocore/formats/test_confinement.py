"""A data or overlay file has only itself and its own companions read."""

import json
import sqlite3
from contextlib import closing

import h5py
import pytest

import geocore
from geocore.core.errors import FileError
from geocore.core.feature import Feature
from geocore.formats.files import read_features
from tests.geocore.formats.feature_files import write_features
from tests.geocore.formats.grids.support import heard, read, said, saved, small_grid, write

GRID = small_grid()
LINES = [Feature("line", ((4e5, 41e5), (5e5, 42e5)), "fault", GRID.crs)]


def test_geojson_that_quotes_a_virtual_layer_is_read_as_itself(tmp_path):
    write_features([Feature("point", ((1, 2),), "private", "EPSG:4326")], tmp_path / "b.geojson")
    layer = f"<SrcDataSource>{tmp_path / 'b.geojson'}</SrcDataSource>"
    note = f"<OGRVRTDataSource><OGRVRTLayer name='b'>{layer}</OGRVRTLayer></OGRVRTDataSource>"
    point = {"type": "Point", "coordinates": [140.5, -21.75, 300, 0]}
    own = {"type": "Feature", "note": note, "properties": {"Name": "own"}, "geometry": point}
    (found,) = read_features(saved(tmp_path, "a.geojson", json.dumps(own)))
    assert found == Feature("point", ((140.5, -21.75),), "own", "EPSG:4326")


def test_a_geopackage_with_a_virtual_table_is_refused(tmp_path):
    write_features(LINES, path := tmp_path / "a.gpkg")
    definition = "CREATE VIRTUAL TABLE other USING VirtualOGR('b.geojson')"
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        database.execute(
            "INSERT INTO sqlite_master VALUES ('table','other','other',0,?)", [definition]
        )
    with pytest.raises(FileError, match=r"virtual table.*'other'"):
        read_features(path)


@pytest.mark.parametrize(
    "prj", ["+init={}:1", "+proj=longlat +ellps=bessel +nadgrids={}", "proj=longlat nadgrids = {}"]
)
def test_a_prj_cannot_have_another_file_opened(tmp_path, prj):
    other = saved(tmp_path, "other", "<1> +proj=utm +zone=31 +datum=WGS84 <>\n")
    path = write(small_grid(unit=""), tmp_path, "esri")
    saved(tmp_path, "out.prj", prj.format(other))
    with heard() as warnings:
        crs = geocore.read(path).crs or ""
    assert (crs == "EPSG:32631", str(other) in crs) == (False, False)
    assert "out.asc: its coordinate system" in said(warnings)


@pytest.mark.parametrize("named", ["other", "{}/other", "../other"])
def test_an_er_mapper_header_cannot_show_another_file(tmp_path, named):
    geocore.write(GRID, path := tmp_path / "a.ers")
    entry = f'\tDataFile = "{named.format(tmp_path)}"\n\tVersion'
    path.write_text(path.read_text().replace("\tVersion", entry))
    saved(tmp_path, "other", bytes(GRID.values.nbytes))
    with heard() as warnings:
        assert geocore.read(path).values[0, 0] == GRID.values[0, 0]
    assert "names other for its values, but a is read" in said(warnings)
    (tmp_path / "a").unlink()
    with pytest.raises(FileError, match="only a file of its own name"):
        read(path)


def test_a_virtual_dataset_of_hdf5_is_not_followed(tmp_path):
    layout = h5py.VirtualLayout(GRID.values.shape, "f4")
    layout[:] = h5py.VirtualSource(write(GRID, tmp_path, "netcdf"), "z", GRID.values.shape)
    with h5py.File(tmp_path / "a.nc", "w") as file:
        file.create_virtual_dataset("z", layout)
    with pytest.raises(FileError, match=r"a\.nc"):
        read(tmp_path / "a.nc", spacing=1)


def test_a_shapefiles_prj_cannot_have_another_file_opened(tmp_path):
    saved(tmp_path, "a.prj", f"+init={saved(tmp_path, 'other', '<1> +proj=longlat <>')}:1")
    with pytest.raises(FileError, match="names another file"):
        read_features(saved(tmp_path, "a.shp", b"\0\0\x27\x0a".ljust(100, b"\0")))
