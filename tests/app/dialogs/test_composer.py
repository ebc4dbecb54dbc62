import sys

import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtGui import QPageSize
from PySide6.QtPrintSupport import QPrintDialog
from PySide6.QtWidgets import QFileDialog

from app.dialogs.composer import Composer
from app.dialogs.composer_paper import printer_for
from app.state.pages import Pages
from app.state.session import Session
from geocore.core.feature import Feature
from geocore.core.grid import Region
from geocore.workflow.page_layout import PageLayout
from geocore.workflow.project import Layer, Project
from geocore.workflow.view import View
from tests.geocore.render.pages.paper import needs_poppler, pixels_of, red_millimetres, square
from tests.geocore.render.surfaces import UTM, hill, surface

FAULT = Feature("line", ((401e3, 4081e3), (406e3, 4085e3)), "Main fault", UTM)
VIEW = Region(402e3, 404e3, 4082e3, 4083e3)


@pytest.fixture
def session(qapp):
    red = square()
    hills = [Layer(id, surface(hill), name="Hill") for id in range(2, 6)]
    layers = (Layer(1, red.grid, name="Square", look=red.look), *hills)
    session = Session()
    page = PageLayout((1,), title="Block 7", style=red.style)
    session.begin(Project(layers, features=(FAULT,), layouts=(page,)), View(selected=1))
    session.camera.frame(VIEW)
    return session


@pytest.fixture
def composer(qtbot, session):
    dialog = Composer(Pages(session, 1, "colour"))
    qtbot.addWidget(dialog)
    dialog.open()
    dialog.says = lambda text: qtbot.waitUntil(
        lambda: text in dialog.message.text(), timeout=20_000
    )
    dialog.says("A4")
    return dialog


def retype(qtbot, field, text):
    qtbot.keyClick(field, Qt.Key_A, Qt.ControlModifier)
    qtbot.keyClicks(field, text)


def click(qtbot, button):
    qtbot.mouseClick(button, Qt.LeftButton)


def said(composer):
    return [getattr(mark, "text", "") for mark in composer.page.marks]


def test_it_opens_with_a_preview_and_fits_a_small_screen(composer):
    image = composer.preview.image
    assert image.pixelColor(image.rect().center() * 0.8).name() == "#ff0000"
    assert {"Block 7", "Main fault"} <= set(said(composer))
    assert composer.width() <= 1366
    assert composer.height() <= 700


def test_a_scale_picks_its_paper_and_a_refusal_is_shown_in_place(qtbot, composer):
    retype(qtbot, composer.form.scale, "1:50 000")
    composer.says("A3")
    qtbot.keyClick(composer.form.paper, Qt.Key_Down)
    composer.says("does not fit A4. It fits at 1:")
    assert not composer.export_button.isEnabled()
    retype(qtbot, composer.form.scale, "big")
    composer.says("like 1:50,000")
    retype(qtbot, composer.form.scale, "100000")
    composer.says("at 1:100,000")
    assert composer.export_button.isEnabled()


def test_up_to_four_maps_are_ticked_by_keyboard(qtbot, composer):
    for _ in range(4):
        qtbot.keyClick(composer.form.layers, Qt.Key_Down)
        qtbot.keyClick(composer.form.layers, Qt.Key_Space)
    composer.says("Tick one to 4 maps")
    qtbot.keyClick(composer.form.layers, Qt.Key_Space)
    composer.says("A4")
    assert "(d) Hill" in said(composer)


def test_the_switches_and_the_current_view_reach_the_page(qtbot, composer):
    qtbot.keyClick(composer.form.contours, Qt.Key_Space)
    qtbot.keyClick(composer.form.lineaments, Qt.Key_Space)
    qtbot.keyClick(composer.form.area, Qt.Key_Down)
    qtbot.waitUntil(lambda: composer.page.scale < 20_000, timeout=20_000)
    assert "Main fault" not in said(composer)
    assert any(text.startswith("Contour interval") for text in said(composer))


def test_export_asks_for_a_name_and_writes_the_page(qtbot, composer, tmp_path):
    retype(qtbot, composer.form.title, "A & <B>")
    click(qtbot, composer.export_button)
    dialog = composer.findChild(QFileDialog)
    dialog.setDirectory(str(tmp_path))
    with qtbot.waitSignal(composer.exported, timeout=20_000):
        dialog.accept()
    assert "A & <B>" in PdfReader(tmp_path / "A_B.pdf").pages[0].extract_text()


def test_an_export_can_fail_or_be_cancelled_and_the_composer_carries_on(qtbot, composer, tmp_path):
    composer.export(str(tmp_path / "missing" / "page.pdf"))
    composer.says("folder does not exist")
    qtbot.keyClicks(composer.form.paper, "A0")
    composer.export(str(tmp_path / "page.png"))
    qtbot.waitUntil(lambda: composer.progress.value() > 0, timeout=20_000)
    click(qtbot, composer.cancel_button)
    qtbot.waitUntil(composer.export_button.isEnabled, timeout=20_000)
    assert not list(tmp_path.iterdir())


@needs_poppler
def test_the_system_printer_gets_the_page_at_true_scale(qtbot, composer, tmp_path):
    retype(qtbot, composer.form.scale, "50000")
    qtbot.keyClicks(composer.form.dpi, "150")
    composer.says("A3")
    printer = printer_for(composer.page)
    printer.setOutputFileName(str(tmp_path / "printed.pdf"))
    composer.print_on(printer)
    composer.says("Sent to the printer")
    measured = red_millimetres(pixels_of(tmp_path / "printed.pdf", 127), 127)
    assert measured == pytest.approx([200, 200], abs=0.5)
    printer.setPageSize(QPageSize(QPageSize.A4))
    composer.print_on(printer)
    composer.says("would falsify the scale")


def test_print_opens_the_systems_dialog_on_the_pages_paper(qtbot, composer, qapp):
    if sys.platform != "linux":
        pytest.skip("there the dialog is the system's own, which has no offscreen form")
    click(qtbot, composer.print_button)
    dialog = composer.findChild(QPrintDialog)
    assert dialog.isVisible()
    assert dialog.printer().pageLayout().pageSize().id() == QPageSize.A4
    qtbot.keyClick(dialog, Qt.Key_Escape)
    assert composer.print_button.isEnabled()
