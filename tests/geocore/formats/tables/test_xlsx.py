import datetime
import io

import openpyxl
import pytest

from geocore.core.errors import FileError, ParameterError
from tests.geocore.formats.tables.samples import EXPECTED, NAMES, opened, plain

ROWS = [NAMES, *zip(*EXPECTED.values(), strict=True)]


def workbook(change=lambda book: None, **sheets):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the survey"])
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(book)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def test_the_table_is_found_behind_notes_a_title_and_a_margin(tmp_path):
    rows = [[None, "Stations"], [], *([None, *row] for row in ROWS)]
    assert plain(opened(tmp_path, workbook(Data=rows), "book.xlsx")[0]) == EXPECTED


def test_cells_read_as_excel_shows_them(tmp_path):
    def pad(book):
        book["Data"]["A2"].number_format = "000"

    angle = datetime.timedelta(hours=127, minutes=45, seconds=45)
    rows = [["station", "lon", "lat", "day"], [7, angle, "36,5", datetime.date(1986, 4, 15)]]
    table, _ = opened(tmp_path, workbook(pad, Data=rows), "book.xlsx")
    assert plain(table) == {
        "station": ["007"],
        "lon": [127.7625],
        "lat": [36.5],
        "day": ["1986-04-15"],
    }


def test_of_two_tables_one_must_be_chosen(tmp_path):
    content = workbook(North=ROWS, South=ROWS[:3])
    with pytest.raises(ParameterError) as refusal:
        opened(tmp_path, content, "book.xlsx")
    assert (refusal.value.parameter, refusal.value.choices) == ("band", ("North", "South"))
    assert len(opened(tmp_path, content, "book.xlsx", band="south")[0]) == 2
    assert len(opened(tmp_path, content, "book.xlsx", band=1)[0]) == 3


def test_a_formula_with_no_result_is_reported(tmp_path):
    _, said = opened(tmp_path, workbook(Data=[*ROWS, ["B", 1, 2, "=D2", 4]]), "book.xlsx")
    assert "D5 have no stored result" in said


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (workbook(), "holds no table"),
        (workbook(Data=ROWS)[:2000], "not a sound .xlsx"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "old or locked"),
    ],
    ids=["notes", "cut", "old"],
)
def test_refusals(tmp_path, content, cause):
    with pytest.raises(FileError, match=cause):
        opened(tmp_path, content, "book.xlsx")


@pytest.mark.parametrize(("hours", "degrees"), [(33, -33.2625), (0, -0.2625)])
def test_a_southern_latitude_kept_as_a_duration_keeps_its_size(tmp_path, hours, degrees):
    angle = -datetime.timedelta(hours=hours, minutes=15, seconds=45)
    rows = [["station", "lon", "lat"], [7, 127.5, angle]]
    table, _ = opened(tmp_path, workbook(Data=rows), "book.xlsx")
    assert plain(table)["lat"] == [degrees]
