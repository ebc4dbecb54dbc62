"""Geosoft XYZ and ASEG-GDF2."""

import numpy as np
import pytest

import geocore
from geocore.core.errors import FileError
from tests.geocore.formats.tables.samples import opened, plain

XYZ = """\
/ XYZ EXPORT [04/15/1986]
/ DATABASE   [.\\sheet.gdb]
/
/       X        Y      Mag
/======== ======== ========
//Flight 3
//Date 1986/04/15
Line  10
    100.5    200.0  50001.2
    101.5    200.0        *
/ turned back
Tie 10
    100.0    190.0  49990.0
//Flight 4
LINE 20.1
    100.5    400.0  50010.0
"""
DFN = """\
DEFN   ST=RECD,RT=COMM;RT:A4;COMMENTS:A76
DEFN 1 ST=RECD,RT=;STATION:A4;EASTING:F8.1:UNIT=metres,PROJECTION=WGS84/52N
DEFN 2 ST=RECD,RT=;NORTHING:F9.1;GAP:2X
DEFN 3 ST=RECD,RT=;EM:2I3:NULL=-99,UNIT=ppm;END DEFN
"""
DAT = "COMM first day\n007 400000.54100000.5  123-99\n충주  400001.54100001.5    4  5\n"
RECORDS = {
    "STATION": ["007", "충주"],
    "EASTING": [400000.5, 400001.5],
    "NORTHING": [4100000.5, 4100001.5],
    "EM[0]": [123, 4],
    "EM[1]": [None, 5],
}


@pytest.mark.parametrize(
    "text",
    [
        XYZ,
        XYZ.replace(".", ",").replace("20,1", "20.1"),
        XYZ.replace("0    ", "0\t"),
        "Sheet 2\n" + XYZ,
    ],
    ids=["plain", "decimal commas", "tabs", "title"],
)
def test_xyz_readings_take_their_line_flight_and_date(tmp_path, text):
    table, said = opened(tmp_path, text, "lines.xyz")
    assert plain(table) == {
        "X": [100.5, 101.5, 100, 100.5],
        "Y": [200, 200, 190, 400],
        "Mag": [50001.2, None, 49990, 50010],
        "line": ["10", "10", "Tie 10", "20.1"],
        "flight": [3, 3, 3, 4],
        "date": ["1986/04/15"] * 4,
    }
    assert not said


def test_xyz_with_commas_and_no_names(tmp_path):
    table, said = opened(tmp_path, "Line 1\n1.5,2,3\nLine 2\n4.5,5,*\n", "lines.xyz")
    assert plain(table) == {"x": [1.5, 4.5], "y": [2, 5], "z": [3, None], "line": [1, 2]}
    assert "does not name its columns" in said


def test_xyz_with_a_cell_missing_is_refused(tmp_path):
    with pytest.raises(FileError, match="line 10 has 2 cells for 3 columns"):
        opened(tmp_path, XYZ.replace("*", ""), "lines.xyz")


def test_real_xyz(data):
    path = data / "lines/geosoft_xyz/falcon_L1033700.xyz"
    table = geocore.read(path)
    found = np.column_stack(list(table.columns.values()))
    np.testing.assert_array_equal(found[:, :6], np.loadtxt(path, skiprows=2))
    assert (set(table["line"]), table.crs) == ({1033700}, "EPSG:28354")
    assert len(set(geocore.read(path.with_name("canobie_plan.xyz"))["line"])) == 78


@pytest.mark.parametrize(
    "records",
    [DAT, "007 400000.5 4100000.5 123 -99\n충주 400001.5 4100001.5 4 5\n"],
    ids=["touching", "spaced"],
)
def test_gdf2_fields_arrays_nulls_and_units(tmp_path, records):
    (tmp_path / "survey.DFN").write_text(DFN)
    table, _ = opened(tmp_path, records, "survey.dat")
    assert plain(table) == RECORDS
    assert (table.crs, table.units["EASTING"], table.units["EM[1]"]) == ("EPSG:32652", "m", "ppm")
    assert plain(geocore.read(tmp_path / "survey.DFN")) == RECORDS


def test_gdf2_faults_are_named(tmp_path):
    with pytest.raises(FileError, match=r"Put survey\.dat beside it"):
        opened(tmp_path, DFN, "survey.dfn")
    with pytest.raises(FileError, match="line 4 has 6 cells for 5 columns"):
        opened(tmp_path, DAT + "007 400000.54100000.5  123-99 7\n", "survey.dat")
    with pytest.raises(FileError, match="line 3: 'NORTHING:Q9"):
        opened(tmp_path, DFN.replace("F9", "Q9"), "survey.dfn")


def test_real_gdf2(data):
    folder = data / "lines/aseg_gdf2"
    for name in ("usgs_tempest.dat", "Example_Gravity_Springfield_1989.dat"):
        found = np.column_stack(list(geocore.read(folder / name).columns.values()))
        expected = np.loadtxt(folder / name)
        np.testing.assert_array_equal(np.where(np.isnan(found), expected, found), expected)
        assert (expected[np.isnan(found)] <= -99).all()
    with pytest.warns(geocore.IsogamWarning, match="ends within line 1051"):
        table = geocore.read(folder / "Example_AeroMag_MuppetTown_2009.dfn")
    assert (table["BGS_JOB"][0], table["value"][0], table.crs) == ("0954", 334.758, "EPSG:28355")
