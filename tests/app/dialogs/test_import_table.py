import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog

import geocore
from app.dialogs.import_table import ImportDialog
from tests.geocore.formats.tables.test_xlsx import ROWS, workbook

PATIENCE = 60_000  # The first table that is read waits for pandas to be imported.


@pytest.fixture
def dialog_for(qtbot, tmp_path):
    def opened(content, name="stations.csv"):
        (tmp_path / name).write_bytes(content)
        dialog = ImportDialog(tmp_path / name)
        qtbot.addWidget(dialog)
        dialog.open()
        settle(qtbot, dialog)
        return dialog

    return opened


def settle(qtbot, dialog):
    qtbot.waitUntil(lambda: not dialog.message.text().startswith("Reading"), timeout=PATIENCE)


def choose(qtbot, dialog, box, text):
    qtbot.keyClicks(box, text)
    settle(qtbot, dialog)


def accepted(qtbot, dialog):
    qtbot.mouseClick(dialog.import_button, Qt.MouseButton.LeftButton)
    assert dialog.result() == QDialog.DialogCode.Accepted
    return geocore.read(dialog.path, **dialog.options)


def test_columns_and_system_chosen_by_hand_are_the_options_to_read_with(qtbot, dialog_for):
    dialog = dialog_for(b"a,b,c\n0,0,1\n5,0,2\n0,5,3\n5,5,4\n")
    assert "choose longitude and latitude, or x and y" in dialog.message.text()
    assert dialog.preview.model.rowCount() == 4
    choose(qtbot, dialog, dialog.roles["x"], "b")
    choose(qtbot, dialog, dialog.roles["y"], "a")
    qtbot.keyClicks(dialog.crs, "EPSG:3265x")
    assert not dialog.import_button.isEnabled()
    qtbot.waitUntil(lambda: "not a known coordinate system" in dialog.message.text())
    qtbot.keyClick(dialog.crs, Qt.Key.Key_Backspace)
    qtbot.keyClicks(dialog.crs, "2")
    qtbot.waitUntil(dialog.import_button.isEnabled)
    x, _, crs = accepted(qtbot, dialog).positions()
    assert (x.tolist(), crs) == ([0, 0, 5, 5], "EPSG:32652")


def test_an_ambiguous_file_shows_its_lines_until_the_mark_is_chosen(qtbot, dialog_for):
    dialog = dialog_for(b"x;y;height\n1;2;1,234\n3;7;2,500\n")
    assert "line 2, column 'height'" in dialog.message.text()
    assert not dialog.import_button.isEnabled()
    qtbot.waitUntil(lambda: "2  1;2;1,234" in dialog.source.toPlainText())
    choose(qtbot, dialog, dialog.decimal, "C")
    assert accepted(qtbot, dialog)["height"].tolist() == [1.234, 2.5]


def test_another_encoding_renames_the_columns(qtbot, dialog_for):
    dialog = dialog_for("x,y,Поле\n1,2,3\n4,7,6\n".encode("cp1251"))
    choose(qtbot, dialog, dialog.encoding, "Cy")
    assert dialog.roles["value"].findText("Поле") > 0
    assert "Поле" in accepted(qtbot, dialog).columns


def test_equally_good_columns_are_asked_about(dialog_for):
    dialog = dialog_for(b"lon,lat,elev,alt\n1,2,3,4\n5,6,7,8\n")
    assert "elev and alt could each be the height" in dialog.message.text()
    assert [dialog.roles[role].currentText() for role in ("longitude", "height")] == ["lon", "None"]


def test_enter_imports(qtbot, dialog_for):
    dialog = dialog_for(b"lon,lat,g\n1,2,3\n5,6,7\n")
    qtbot.keyClick(dialog.crs, Qt.Key.Key_Return)
    assert dialog.result() == QDialog.DialogCode.Accepted


def test_a_workbook_offers_its_worksheets(qtbot, dialog_for):
    dialog = dialog_for(workbook(North=ROWS, South=ROWS[:3]), "book.xlsx")
    assert dialog.worksheet.isVisible()
    choose(qtbot, dialog, dialog.worksheet, "S")
    assert len(accepted(qtbot, dialog)) == 2


def test_a_grid_is_no_table(dialog_for, tmp_path):
    geocore.write(geocore.Grid(np.ones((3, 3)), crs="EPSG:32652"), tmp_path / "grid.tif")
    dialog = dialog_for((tmp_path / "grid.tif").read_bytes(), "grid.tif")
    assert "not a table" in dialog.message.text()
    assert not dialog.import_button.isEnabled()


def test_dates_that_could_be_either_way_offer_their_order(qtbot, dialog_for):
    dialog = dialog_for(b"date,lon,lat,tmi\n04/03/2019,140.5,-21.8,51387\n")
    assert "the day or the month first" in dialog.message.text()
    choose(qtbot, dialog, dialog.date_order, "M")
    assert dialog.message.text() == ""
    assert str(geocore.remove_igrf(accepted(qtbot, dialog)).survey.date) == "2019-04-03"
