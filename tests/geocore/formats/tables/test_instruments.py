"""Instruments' own files: real ones, and the same cut off or damaged."""

import random
import shutil
import sys
from importlib.util import find_spec

import numpy as np
import pytest

import geocore
from geocore import FileError, IsogamError
from geocore.core import progress
from geocore.core.instants import instants_of

INSTRUMENTS, METERS = "lines/instruments/", "gravity/meters/"
FILES = {
    f"{INSTRUMENTS}bou20141101vmin.min": (1440, "2014-11-01T00:00:00Z", "value", 52397.33),
    f"{INSTRUMENTS}MagArrow.csv": (14, "2020-09-28T13:37:53.000Z", "value", 51383.1835),
    f"{INSTRUMENTS}Magdrone.csv": (
        41,
        "2020-10-23T10:10:36.398Z",
        "value",
        np.linalg.norm([10195.42, 14678.99, 48024.38]),
    ),
    f"{INSTRUMENTS}data_1.stn": (22156, "2018-09-30T12:45:28.400", "value", 48184.92),
    f"{METERS}B44_2017-12-05.txt": (708, "2017-12-05T15:56:20", "gravity", 2769.695),
    f"{METERS}CG-6_0527_06072025.dat": (89, "2025-07-06T02:09:52Z", "gravity", 3852.3718),
    f"{METERS}e220706b.TXT": (70, "2023-07-06T08:25:03Z", "gravity", 6208.309),
    f"{METERS}n221005b.TXT": (45, "2022-10-05T10:36:50Z", "gravity", 6079.076),
}
GEM = """\
/Gem Systems GSM-19W 1234567 v7.0
/ID 1 file 01survey.m   26 III 19
/X Y elevation nT sq cor-nT sat time
line 000010
 19.6605530 -101.2083840 001900 40147.40 99 000000.00 08 235958.0
 19.6607050 -101.2084890 001901 00000.00 09 000000.00 08 000002.5
"""
CG5 = """\
/\tCG-5 SURVEY
/\tInstrument S/N:\t9379
/\tLONG:        \t79.5000000 W
/\tLAT:         \t43.7000000 N
/\tGMT DIFF.:   \t5.0
/\tTide Correction:    NO
/------LINE-----STATION-----ALT.------GRAV.---SD.--TILTX--TILTY-TEMP---TIDE---DUR-REJ-----TIME----DEC
 1.0000000 1.0000000 100.0000 3500.000 0.010 0.5 1.0 -1.00 0.020 60 0 09:00:00 45000.375 0.0 2023/04/15
 2.0000000 1.0000000 100.0000 3500.110 0.010 0.5 1.0 -1.00 0.020 60 0 09:01:00 45000.376 0.0 2023/04/15
"""  # noqa: E501
needs_gdb = pytest.mark.skipif(not find_spec("pygdb"), reason="python-gdb needs Python 3.12")


def read(path):
    table, notices = progress.with_notices(lambda: geocore.read(path))
    return table, " ".join(each.message for each in notices if each.is_warning)


def written(tmp_path, content):
    path = tmp_path / "dump.txt"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


@pytest.mark.parametrize("name", FILES)
def test_each_is_known_by_its_content_and_keeps_its_instants_through_csv(data, tmp_path, name):
    table, _ = read(shutil.copy(data / name, tmp_path / "unnamed"))
    count, first, role, value = FILES[name]
    assert (len(table), table["datetime"][0]) == (count, first)
    assert table[role][0] == pytest.approx(value, abs=1e-3)
    assert table.units[table.require(role)] == ("nT" if role == "value" else "mGal")
    with progress.silenced():
        geocore.write(table, tmp_path / "again.csv")
        again = geocore.read(tmp_path / "again.csv")
    np.testing.assert_array_equal(instants_of(again).seconds, instants_of(table).seconds)
    np.testing.assert_array_equal(again[role], table[role])


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("short", [4, 25])
def test_a_cut_off_dump_gives_its_whole_rows_and_says_where(data, tmp_path, name, short):
    lines = (data / name).read_bytes().splitlines(keepends=True)[:60]
    while lines[-1].startswith((b"/", b"3 ")) or not lines[-1].strip():
        lines.pop()
    whole, _ = read(written(tmp_path, b"".join(lines[:-1])))
    cut, said = read(written(tmp_path, b"".join(lines).rstrip()[:-short]))
    assert len(cut) == len(whole)
    assert f"stops within line {len(lines)}" in said


@pytest.mark.parametrize("name", FILES)
def test_a_damaged_dump_gives_a_table_or_a_clear_error(data, tmp_path, name):
    content, chance = (data / name).read_bytes()[:5000], random.Random(0)
    whole, _ = read(written(tmp_path, content))
    for _ in range(40):
        at, junk = (
            chance.randrange(len(content)),
            chance.choice([b"", b"\n", b"#\0", b"9" * 30, b'"', b";,"]),
        )
        try:
            table, _ = read(
                written(tmp_path, content[:at] + junk + content[at + chance.randrange(40) :])
            )
        except IsogamError:
            continue
        assert len(table) <= len(whole) + 40


def test_a_damaged_line_is_named_and_left_out(tmp_path):
    table, said = read(written(tmp_path, CG5.replace("3500.000", "35#0.0")))
    assert (table["gravity"].tolist(), "line 8 is damaged" in said) == ([3500.11], True)


def test_walked_readings_lie_between_their_marks_by_time(data):
    table, said = read(data / INSTRUMENTS / "data_1.stn")
    row = table["datetime"].tolist().index("2018-09-30T13:38:24.500")
    assert (table["x"][row], table["y"][row], table["line"][row]) == (100, 99, 20)
    assert said == ""


def test_a_drone_has_a_position_and_a_height_between_its_fixes(data):
    for name, height in (("MagArrow.csv", 8.37), ("Magdrone.csv", 7.6)):
        table, _ = read(data / INSTRUMENTS / name)
        assert table["height"] == pytest.approx(height)
        assert table["latitude"] == pytest.approx(56.8623, abs=2e-4)


def test_an_observatorys_null_codes_are_null(data, tmp_path):
    text = (data / INSTRUMENTS / "bou20141101vmin.min").read_text()
    text = text.replace("52397.33", "99999.00", 1).replace("52397.31", "88888.00", 1)
    assert np.isnan(read(written(tmp_path, text))[0]["value"][:3]).tolist() == [True, True, False]


def test_a_gem_file_has_latitude_first_and_passes_midnight(tmp_path):
    table, said = read(written(tmp_path, GEM))
    assert table["datetime"].tolist() == ["2019-03-26T23:59:58.000", "2019-03-27T00:00:02.500"]
    assert (table["latitude"][0], table["line"][0]) == (19.660553, "10")
    assert np.isnan(table["value"][1])
    assert "signal quality" in said


def test_a_cg5_station_is_its_number_and_its_clock_is_put_on_utc(tmp_path):
    table, _ = read(written(tmp_path, CG5))
    assert table["station"].tolist() == ["1", "1"]
    assert (table["datetime"][0], table["tide_applied"][0]) == ("2023-04-15T14:00:00Z", 0)
    assert table.extent is None


def test_notes_name_a_cg5s_stations_and_a_pressure_does_not(data):
    table, said = read(data / METERS / "e220706b.TXT")
    assert set(table["station"]) == {"0-071-0a", "0-071-01", "0-101-0a", "0-101-30"}
    assert "the rest is not applied" in said


@needs_gdb
def test_a_geosoft_database_has_geosofts_own_values(data):
    table, said = read(data / "lines/geosoft_gdb/test_database_2019.gdb")
    rows = np.flatnonzero(table["line"] == "D578625")
    assert len(rows) == 832
    assert [table[name][rows[10]] for name in "XYZ"] == pytest.approx([578625, 7773625, -1195.7531])
    assert (table.crs, said) == ("EPSG:22523", "")
    assert np.nanmin(table["dx"]) > -1e30
    table, said = read(data / "lines/geosoft_gdb/dem.gdb")
    assert len(table) == 26_187
    assert "196 lines, data of Z" in said


@needs_gdb
def test_an_empty_or_cut_database_is_refused_or_warned_of(data, tmp_path):
    with pytest.raises(FileError, match="no readings"):
        geocore.read(data / "lines/geosoft_gdb/test_empty.gdb")
    content = (data / "lines/geosoft_gdb/dem.gdb").read_bytes()
    for size in (100, 200_000, 900_000):
        try:
            assert "only in part" in read(written(tmp_path, content[:size]))[1]
        except FileError as error:
            assert "Geosoft database" in str(error)  # noqa: PT017


def test_without_its_library_a_database_says_what_is_needed(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pygdb", None)
    with pytest.raises(FileError, match="python-gdb"):
        geocore.read(written(tmp_path, b"!CBD" + bytes(200)))
