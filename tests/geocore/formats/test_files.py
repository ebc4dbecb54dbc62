import subprocess
import sys

import numpy as np
import pytest

import geocore
from geocore.core import progress
from geocore.core.errors import Cancelled, FileError, ParameterError
from geocore.formats.files import as_grid, footprint
from tests.conftest import ROOT
from tests.geocore.formats.grids.support import (
    WRITABLE,
    heard,
    read,
    said,
    saved,
    small_grid,
    write,
)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"%PDF-1.7\n\0\1\2", "PDF"),
        (b"<html><body>Not found</body></html>", "web page"),
        (np.random.default_rng(0).bytes(4000), "not a grid"),
        (b"Dear colleague\nthe grid follows.\n", "not a grid"),
    ],
    ids=["empty", "PDF", "web page", "noise", "letter"],
)
def test_what_is_not_a_grid_is_refused_by_name(tmp_path, content, cause):
    with pytest.raises(FileError, match=rf"survey\.grd: .*{cause}"):
        read(saved(tmp_path, "survey.grd", content))


def test_a_companion_points_to_its_grid(tmp_path):
    write(small_grid(), tmp_path, "geosoft")
    with pytest.raises(FileError, match=r"only describes out\.grd\."):
        read(tmp_path / "out.grd.xml")


def test_a_missing_file_a_folder_and_a_grid_of_nulls(tmp_path):
    nulls = write(geocore.Grid(np.full((3, 3), np.nan)), tmp_path, "geotiff")
    for path, cause in ((tmp_path / "a", "not exist"), (tmp_path, "folder"), (nulls, "is null")):
        with pytest.raises(FileError, match=cause):
            read(path)


@pytest.mark.parametrize("hint", [{"spacing": -1}, {"crs": "EPSG:1"}, {"format": "segy"}])
def test_an_impossible_hint_is_named(tmp_path, hint):
    with pytest.raises(ParameterError) as refusal:
        read(write(small_grid(), tmp_path, "geotiff"), **hint)
    assert [refusal.value.parameter] == list(hint)


def test_hints_label_a_file_and_say_when_they_contradict_it(tmp_path):
    with heard() as warnings:
        grid = geocore.read(
            write(small_grid(crs=None), tmp_path, "netcdf"), crs="32651", unit="mGal"
        )
    assert (grid.crs, grid.unit, grid.name, warnings) == ("EPSG:32651", "mGal", "out", [])
    with heard() as warnings:
        grid = geocore.read(write(small_grid(), tmp_path, "netcdf"), crs="32651", spacing=7)
    assert (grid.crs, grid.dx) == ("EPSG:32651", 50)
    assert "has not been moved" in said(warnings)
    assert "its own spacing" in said(warnings)


@pytest.mark.parametrize("name", WRITABLE)
def test_odd_characters_in_a_path(tmp_path, name):
    folder = tmp_path / "충주 #1 (50%) a!b"
    folder.mkdir()
    assert read(write(small_grid(), folder, name), spacing=50).values.shape == (5, 7)


def test_a_writer_names_the_path_that_was_asked_for(tmp_path):
    with pytest.raises(FileError) as refusal:
        write(geocore.Grid([[1.0, 2.0]]), tmp_path, "surfer6")
    assert (refusal.value.path, list(tmp_path.iterdir())) == (str(tmp_path / "out.grd"), [])
    with pytest.raises(FileError, match=r"\.tif, \.nc"):
        geocore.write(small_grid(), tmp_path / "a.doc")
    with pytest.raises(ParameterError, match=r"^compress"):
        geocore.write(small_grid(), tmp_path / "a.gxf", compress=True)


@pytest.mark.parametrize("name", WRITABLE)
def test_a_cancelled_write_leaves_the_earlier_files(tmp_path, name):
    path = write(small_grid(), tmp_path, name)
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    monitor = progress.Monitor(on_progress=lambda _: monitor.cancelled.set(), on_notice=id)
    with progress.watching(monitor), pytest.raises(Cancelled):
        geocore.write(small_grid(x0=0, unit="m"), path, format=name)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


FULL_DISK = """
import resource, signal, sys, numpy, geocore
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))
for path in sys.argv[1:]:
    for side in (88, 600):
        try:
            geocore.write(geocore.Grid(numpy.ones((side, side), "f4"), 5, 5), path)
        except geocore.IsogamError as error:
            print(error)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on a file's size")
def test_running_out_of_room_leaves_the_earlier_file(tmp_path):
    paths = [
        write(small_grid(), tmp_path, name) for name in ("geotiff", "netcdf", "geosoft", "gxf")
    ]
    command = [sys.executable, "-B", "-c", FULL_DISK, *paths]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    assert result.stdout.count("cannot be written") == 8
    assert "Traceback" not in result.stderr
    assert [read(path).nx for path in paths] == [7] * 4


@pytest.mark.parametrize("name", ["geosoft", "esri", "surfer", "xyz", "geotiff"])
def test_companions_of_an_earlier_file_do_not_mislead(tmp_path, name):
    path = write(small_grid(), tmp_path, name)
    saved(tmp_path, path.name + ".aux.xml", "<PAMDataset><SRS>EPSG:32651</SRS></PAMDataset>")
    back = read(write(small_grid(crs=None, unit=""), tmp_path, name))
    assert (back.crs, back.unit) == (None, "")


def test_files_of_the_same_stem_are_spared(tmp_path):
    others = [saved(tmp_path, name, "theirs") for name in ("out", "out.shp", "out.prj")]
    with pytest.raises(FileError, match="would overwrite out"):
        write(small_grid(), tmp_path, "ermapper")
    write(small_grid(crs=None), tmp_path, "esri")
    assert [file.read_text() for file in others] == ["theirs"] * 3


def test_a_footprint_needs_only_the_header(tmp_path):
    path = write(small_grid(rotation=30), tmp_path, "geosoft")
    path.write_bytes(path.read_bytes()[:512])
    assert footprint(path).region == pytest.approx(small_grid(rotation=30).region)


def test_a_table_will_not_do_for_a_grid(tmp_path):
    with pytest.raises(FileError, match=r"a\.csv: is a table"):
        as_grid(saved(tmp_path, "a.csv", "x,y,z\n1,2,3\n4,7,6\n"))


def test_a_further_input_warns_but_offers_nothing(tmp_path):
    with heard() as warnings:
        as_grid(write(small_grid(crs=None), tmp_path, "netcdf"))
    assert [warning.offer for warning in warnings] == [None]


def test_assign_labels_without_moving():
    grid = geocore.assign(small_grid(crs=None), crs="WGS 84 / UTM zone 51N", unit="mGal")
    assert (grid.crs, grid.unit, grid.x0) == ("EPSG:32651", "mGal", small_grid().x0)
    table = geocore.assign(geocore.Table({"tmi": np.ones(2)}), crs="32652", unit="nT")
    assert (table.crs, table.units) == ("EPSG:32652", {"tmi": "nT"})
    with pytest.raises(ParameterError, match=r"^crs"):
        geocore.assign(grid)
