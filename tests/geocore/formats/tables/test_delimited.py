import bz2
import csv
import gzip
import lzma

import numpy as np
import pytest

import geocore
from geocore.core.errors import FileError, ParameterError
from tests.geocore.formats.tables.samples import EXPECTED, NAMES, ROWS, joined, opened, plain

CLEAN = joined()
HEADER, BODY = CLEAN.split("\n", 1)
QUOTED = [[f'"{row[0]}"', *row[1:]] for row in ROWS]
SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Excel's Unicode text": joined("\t").replace("\n", "\r\n").encode("utf-16"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "DOS": CLEAN.replace("\n", "\r\n") + "\x1a",
    "no last line end": CLEAN.rstrip(),
    "decimal commas": joined(";").replace(".", ","),
    "decimal commas and tabs": joined("\t").replace(".", ","),
    "decimal commas and spaces": joined("  ", QUOTED).replace(".", ","),
    "decimal commas in quotes": joined(
        ",", [[f'"{c.replace(".", ",")}"' for c in r] for r in ROWS]
    ),
    "bars": joined(" | "),
    "aligned": joined("    ", QUOTED).replace("\n", " \n  "),
    "aligned on a web page": joined("\xa0\xa0", QUOTED),
    "accounting": CLEAN.replace("-36.75", "(36.75)").replace("-36.5", "(36.5)"),
    "title": "Gravity survey of 1986, sheet 2\nDensity,2.67\n\n" + CLEAN,
    "title as Excel pads it": "Survey,,,,\nDate:,1986,,,\n,,,,\n" + CLEAN + ",,,,\n",
    "long title": "".join(f"Base {n}: 97900{n}.5\n" for n in range(9)) + joined(" ", QUOTED),
    "aligned by tabs": joined("\t", QUOTED).replace("station", "station\t").replace('8"', '8"\t'),
    "GMT's segments": CLEAN.replace("008", "> second day\n008"),
    "title with a quote": '"Chungju sheet\n' + CLEAN,
    "Korean title": ("충주 중력 측정\n" + CLEAN).encode("cp949"),
    "Western title": ("Schwere bei Müllheim, 8°E\n" + CLEAN).encode("cp1252"),
    "separator named": "sep=;\n" + joined(";"),
    "header in a comment": f"# made in 1986\n# {HEADER}\n{BODY}# the end\n",
    "units and a rule": f"{HEADER}\n,deg,deg,m,mGal\n---,---,---,---,---\n{BODY}",
    "blank rows": CLEAN.replace("\n", "\n\n  \n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "trailing separators below the header": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "header repeated": CLEAN.replace("A 9", HEADER + "\nA 9"),
    "totals": CLEAN + "Total,,,1282,\nchecked in the field\n",
    "thousands": joined(";").replace("979", "979,").replace("1200", "1,200"),
    "German thousands": joined(";")
    .replace(".", ",")
    .replace("979", "979.")
    .replace("1200", "1.200,0"),
    "thin spaces": joined(";").replace(".", ",").replace("979", "979\u202f"),
    "typeset minus": CLEAN.replace("-", "−"),
    "units in cells": CLEAN.replace("1200", "1200 m").replace("85", "85m"),
    "zeros kept for Excel": CLEAN.replace("007", '="007"'),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode("utf-16")),
    "xz": lzma.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_file_as_people_save_it_reads_as_a_clean_one(tmp_path, how):
    table, _ = opened(tmp_path, SAVED[how], "중력 측점 (2).txt")
    assert plain(table) == EXPECTED


def test_a_large_file_is_cut_among_the_cores_without_losing_its_place(tmp_path, monkeypatch):
    monkeypatch.setattr("geocore.formats.tables.parsing._BLOCK", 50)
    monkeypatch.setattr("geocore.formats.tables.parsing._SAMPLE", 50)
    table, said = opened(tmp_path, CLEAN + ("\n" + BODY) * 20 + "B,1,2,3,x\n")
    assert plain(table)["height"] == EXPECTED["height"] * 21 + [3]
    assert "line 85," in said


def test_a_clean_file_needs_no_word(tmp_path):
    table, said = opened(tmp_path, CLEAN)
    assert (said, table["height"].dtype) == ("", np.int64)


@pytest.mark.parametrize(
    ("longitude", "latitude"),
    [
        ("127°45'45\"E", "36°45'S"),
        ("127° 45.75′ E", "S 36° 45′ 00″"),
        ("127 45 45", "-36 45 0"),
        ("127:45:45", "-36:45"),
        ("E127D45M45S", "S036D45M00S"),
        ("동경 127도 45분 45초", "남위 36도 45분"),
        ("127.7625E", "36.75°S"),
    ],
)
def test_degrees_and_minutes(tmp_path, longitude, latitude):
    table, said = opened(tmp_path, joined(",", [["1", longitude, latitude, "5", "979000.5"]] * 2))
    assert (table["longitude"][0], table["latitude"][0], said) == (127.7625, -36.75, "")


def test_the_sign_of_zero_degrees_is_kept(tmp_path):
    table, _ = opened(tmp_path, "lon,lat,g\n-0°30',0°15'S,1\n0°30'W,0°15'N,2\n")
    assert plain(table) == {"lon": [-0.5, -0.5], "lat": [-0.25, 0.25], "g": [1, 2]}


def test_degrees_and_minutes_in_columns_of_their_own(tmp_path):
    text = "LatDeg,LatMin,lon_d,lon_m,lon_s,lon_hem\n-0,30,127,45,45,W\n36,7.5,1,30,0,E\n"
    x, y, _ = opened(tmp_path, text)[0].positions()
    assert (x.tolist(), y.tolist()) == ([-127.7625, 1.5], [-0.5, 36.125])


@pytest.mark.parametrize("latitude", ["36°75'N", "36°45'E", "-36°45'N", "36.5 30"])
def test_an_impossible_angle_is_not_read(tmp_path, latitude):
    table, said = opened(tmp_path, CLEAN.replace("-36.75", latitude))
    assert np.isnan(table["latitude"][0])
    assert "line 2, column 'latitude'" in said


@pytest.mark.parametrize(
    "null", ["", "*", "****", "NaN", "n/a", "#N/A", "-9999.99", "-99999", "-1e32"]
)
def test_nulls(tmp_path, null):
    table, _ = opened(tmp_path, CLEAN.replace(",1200,", f",{null},"))
    assert plain(table) == EXPECTED | {"height": [None, 85, -3]}


def test_a_reading_of_minus_999_among_its_like_is_a_reading(tmp_path):
    table, _ = opened(tmp_path, "x,y,tmi\n1,5,-980\n2,3,-999\n7,4,-1012\n")
    assert table["tmi"].tolist() == [-980, -999, -1012]


def test_one_unreadable_cell_is_named_and_kept_and_sinks_nothing(tmp_path):
    table, said = opened(tmp_path, "Title\n\n" + CLEAN.replace("979508.21", "9795O8.21"))
    assert "line 5, column 'gravity': '9795O8.21' is not a number" in said
    changed = {"gravity": [979656.12, None, 979666.4], "gravity_unread": ["", "9795O8.21", ""]}
    assert plain(table) == EXPECTED | changed


def test_a_cell_in_another_unit_is_not_taken_for_the_first(tmp_path):
    table, said = opened(tmp_path, CLEAN.replace("1200", "1200 m").replace("85", "85 ft"))
    assert (plain(table)["height"], table.units["height"]) == ([1200, None, -3], "m")
    assert "'85 ft'" in said


def test_words_in_another_column_keep_it_as_text_that_can_still_be_gridded(tmp_path):
    table, said = opened(tmp_path, "x;y;K\n1;5;0,5\n2;3;<0,1\n7;4;1,25\n")
    assert "line 3, column 'K'" in said
    assert table["K"].tolist() == ["0.5", "<0,1", "1.25"]
    with pytest.warns(geocore.IsogamWarning, match="row 2"):
        np.testing.assert_equal(table.numbers("K"), [0.5, np.nan, 1.25])


def test_names_stay_as_written(tmp_path):
    text = "station,tag,serial,x,y\n"
    text += "1.10,007,12345678901234567890,007.5,010\n1E5,12,1,2,3\nNA,3,2,4,9\n"
    assert plain(opened(tmp_path, text)[0]) == {
        "station": ["1.10", "1E5", "NA"],
        "tag": ["007", "12", "3"],
        "serial": ["12345678901234567890", "1", "2"],
        "x": [7.5, 2, 4],
        "y": [10, 3, 9],
    }


def test_stations_numbered_with_a_hash_are_no_comments(tmp_path):
    table, _ = opened(tmp_path, "station,x,y\n#1,1,2\n# moved\n#2,3,4\n#3,5,6\n")
    assert table["station"].tolist() == ["#1", "#2", "#3"]


def test_an_ambiguous_mark_is_asked_about_by_line_and_column(tmp_path):
    text = "x;y;height\n1;2;800\n3;5;1,234\n4;9;2,500\n"
    with pytest.raises(
        ParameterError, match=r"line 3, column 'height': 1,234 could be 1.234 or 1234"
    ):
        opened(tmp_path, text)
    assert opened(tmp_path, text, decimal=",")[0]["height"].tolist() == [800, 1.234, 2.5]
    assert opened(tmp_path, text, decimal=".")[0]["height"].tolist() == [800, 1234, 2500]


def test_points_among_decimal_commas_are_asked_about(tmp_path):
    with pytest.raises(ParameterError, match="line 2, column 'height'"):
        opened(tmp_path, "x;y;height\n1,5;2;1.200\n3;5,25;1.234\n")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADER + "\n" + BODY.replace(".", ","), "line 2 has 8 cells for 5 columns.*decimal comma"),
        ("x y z w\n1 2 3 4\n5 6 7\n8 9 1 2\n3 4 5 6\n", "line 3 has 3 cells for 4 columns"),
        (HEADER + "\n", "no rows"),
    ],
)
def test_rows_that_do_not_fit_are_refused(tmp_path, text, cause):
    with pytest.raises(FileError, match=cause):
        opened(tmp_path, text)


def test_a_row_cut_short_gives_no_half_number(tmp_path):
    table, said = opened(tmp_path, CLEAN[: CLEAN.rindex("-36.5") + 2])
    assert len(table) == 2
    assert "ends within line 4" in said


def test_without_a_header(tmp_path):
    table, said = opened(tmp_path, "# survey\n0.5 1 10\n2 3.5 NaN\n7 2 30\n")
    assert plain(table) == {"x": [0.5, 2, 7], "y": [1, 3.5, 2], "z": [10, None, 30]}
    assert "no header" in said


def test_decimal_commas_between_spaces_with_no_header(tmp_path):
    table, _ = opened(tmp_path, "1,5 2,5 3,5\n4,5 7,5 6,5\n")
    assert plain(table) == {"x": [1.5, 4.5], "y": [2.5, 7.5], "z": [3.5, 6.5]}


def test_columns_may_be_named_by_numbers(tmp_path):
    assert opened(tmp_path, "x,y,10,20,30\n1,2,3,4,5\n6,7,8,9,1\n")[0]["20"].tolist() == [4, 9]


def test_degrees_show_the_decimal_mark(tmp_path):
    assert opened(tmp_path, "lon;lat;h\n127,125;36,125;1,250\n")[0]["h"][0] == 1.25


def test_columns_chosen_by_hand(tmp_path):
    text = joined(",", [["a", "127:45:45", "36:45", "1", "2"]] * 2, list("ABCDE"))
    table, _ = opened(tmp_path, text, columns={"longitude": "b", "latitude": "C"})
    assert table.positions()[0].tolist() == [127.7625] * 2
    with pytest.raises(ParameterError, match="no column 'F' for x"):
        opened(tmp_path, text, columns={"x": "F"})


def test_two_columns_of_one_name_are_both_kept(tmp_path):
    table, said = opened(tmp_path, joined(",", ROWS, [*NAMES[:4], "height"]))
    assert table["height_5"].tolist() == EXPECTED["gravity"]
    assert "two columns named 'height'" in said


@pytest.mark.parametrize(
    "content",
    [
        "The survey was flown in spring.\nLines run east, ties north.\nSee figure 2, page 14.\n",
        "Dear all,\nIn 1986, we flew 2 sheets.\nThen, in 1987, we flew 3, or 4.\nYours,\n",
        'version = 1\n\n[[step]]\noperation = "rtp"\ninclination = 52\ndeclination = -7\n',
        '{\n "x": 1,\n "y": 2,\n "z": [1, 2, 3]\n}\n',
        "DSAX\n3 2\n0 2\n0 1\n1 6\n1 2 3\n4 5 6\n",
        np.random.default_rng(1).bytes(5000),
        gzip.compress(np.arange(999.0).tobytes()),
    ],
    ids=["report", "letter", "recipe", "json", "damaged grid", "noise", "packed floats"],
)
def test_other_files_are_no_tables(tmp_path, content):
    with pytest.raises(FileError, match="not a grid or table"):
        opened(tmp_path, content)


@pytest.mark.filterwarnings("ignore::geocore.IsogamWarning")
@pytest.mark.parametrize(
    "name", ["gravity/clear_lake_usgs_stations.csv", "lines/wisconsin_magnetics.csv"]
)
def test_real_tables_match_pythons_own_reading_to_the_last_bit(data, name):
    table = geocore.read(data / name)
    with (data / name).open(newline="") as file:
        _, *rows = csv.reader(file)
    for column, cells in zip(table.columns.values(), zip(*rows, strict=True), strict=True):
        if column.dtype == object:
            assert tuple(column) == cells
        else:
            expected = [np.nan if cell in ("", "-9999.99") else float(cell) for cell in cells]
            np.testing.assert_array_equal(column, expected)


def test_osborne(data):
    table = geocore.read(data / "lines/osborne_magnetic.csv.xz")
    assert (len(table), table.units[table.main_column]) == (990_987, "nT")
    assert (table["value"] == -999).any()
