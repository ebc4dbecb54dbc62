import shutil
import threading

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QMessageBox

import geocore
from app.state import autosave, jobs, settings
from geocore.core import progress
from geocore.workflow.project_file import read_project
from tests.app.desk import choose, click, drag, pixels, press, type_in, wait_until


def answer(desk, button):
    click(desk.dialog(QMessageBox).button(button))
    desk.settle()


def test_a_project_comes_back_as_it_was_without_its_files(open_desk, tmp_path):
    geocore.write(geocore.sample(), tmp_path / "grid.tif")
    desk = open_desk(tmp_path / "grid.tif")
    desk.run("Upward continuation", height=750)
    choose(desk.window.colour.colormap, "Viridis")
    desk.window.panels.setFocus()
    for key in (Qt.Key_BracketRight, Qt.Key_2, Qt.Key_Plus, Qt.Key_L):
        desk.key(key)
    drag(desk.canvas, QPoint(50, 60), QPoint(200, 220))
    desk.menu("Save project")
    desk.name_file(tmp_path / "work")
    assert "work.isogam" in desk.window.windowTitle()
    assert not desk.window.isWindowModified()

    (tmp_path / "grid.tif").unlink()
    again = open_desk(tmp_path / "work.isogam")
    assert again.titles == ["grid", "Up 750 m"]
    assert again.project.features == desk.project.features
    np.testing.assert_allclose(again.session.camera.region(), desk.session.camera.region(), atol=60)
    first, second = (pixels(each.canvas).astype(int) for each in (desk, again))
    assert np.median(abs(first - second)) <= 1


def test_closing_asks_about_unsaved_work(desk, tmp_path):
    desk.run("Tilt angle")
    desk.window.close()
    answer(desk, QMessageBox.Cancel)
    assert desk.window.isVisible()
    desk.window.close()
    answer(desk, QMessageBox.Save)
    desk.name_file(tmp_path / "kept.isogam")
    assert not desk.window.isVisible()
    assert len(read_project(tmp_path / "kept.isogam")[0].layers) == 2


def test_a_failed_save_keeps_the_window_and_the_work(desk, tmp_path):
    desk.run("Tilt angle")
    desk.session.mark_saved(None, tmp_path / "gone" / "work.isogam")
    desk.window.close()
    answer(desk, QMessageBox.Save)
    assert desk.window.isVisible()
    assert desk.session.modified
    assert "work.isogam" in desk.messages[0]


def test_a_new_project_asks_first(desk):
    desk.run("Tilt angle")
    desk.menu("New project")
    answer(desk, QMessageBox.Discard)
    assert desk.titles == []
    assert "Drop" in desk.canvas.note


def test_only_looking_is_nothing_to_save(desk):
    desk.key(Qt.Key_BracketLeft)
    assert desk.window.close()


def test_after_a_crash_the_next_start_offers_the_work(open_desk):
    desk = open_desk()
    desk.window.saving.autosave.timer.setInterval(1)
    desk.run("Tilt angle")
    wait_until(lambda: list(settings.autosave_folder().glob("*/*.isogam")))
    assert autosave.abandoned() == [], "a living window's autosave is its own"
    (saved,) = settings.autosave_folder().glob("*/*.isogam")
    crashed = settings.autosave_folder() / "crashed"
    crashed.mkdir()
    shutil.copy(saved, crashed)
    desk.window.close_anyway()
    assert not saved.exists()

    after = open_desk()
    press(after.window.messages, "Restore")
    after.settle()
    assert after.titles == desk.titles
    assert after.session.modified
    after.window.close_anyway()
    assert not crashed.exists()


def endless():
    while True:
        progress.report(0.5)
        threading.Event().wait(0.002)


def test_cancel_stops_the_job(desk):
    status = desk.window.status
    desk.window.tasks.run("Endless", endless, print)
    wait_until(lambda: status.bar.value() == 500)
    assert status.job.text() == "Endless…"
    click(status.cancel)
    desk.settle()
    assert status.cancel.isHidden()
    assert desk.messages == []


def test_it_closes_cleanly_in_mid_job(desk):
    desk.window.tasks.run("Endless", endless, print)
    assert desk.window.close()
    wait_until(lambda: not jobs.any_running())


def test_a_value_still_being_typed_is_saved_under_a_name_with_a_dot(desk, tmp_path):
    desk.run("Upward continuation", height=500)
    desk.activate()
    type_in(desk.window.parameters.form.fields["height"].entry, 900, Qt.Key_End)
    desk.key(Qt.Key_S, Qt.ControlModifier)
    desk.name_file(tmp_path / "v1.2")
    assert read_project(tmp_path / "v1.2.isogam")[0].layers[1].title == "Up 900 m"


def test_closing_waits_for_an_export(desk, tmp_path):
    desk.menu("Export the layer")
    desk.name_file(tmp_path / "late.xyz", wait=False)
    desk.window.close()
    wait_until(lambda: not desk.window.isVisible())
    assert geocore.read(tmp_path / "late.xyz", crs="EPSG:32652").nx == 180


def test_reopening_the_open_project_shows_what_the_question_saved(desk, tmp_path):
    desk.menu("Save project")
    desk.name_file(tmp_path / "same.isogam")
    desk.run("Tilt angle")
    desk.drop(tmp_path / "same.isogam")
    answer(desk, QMessageBox.Save)
    assert desk.titles[1:] == ["Tilt angle"]
    assert not desk.session.history.past


def test_a_grid_dropped_with_a_project_joins_it_and_its_companions_are_passed_over(desk, tmp_path):
    geocore.write(desk.selected.data, tmp_path / "more.grd")
    desk.menu("Save project")
    desk.name_file(tmp_path / "work.isogam")
    desk.drop(tmp_path / "more.grd", tmp_path / "more.grd.xml", tmp_path / "work.isogam")
    assert (desk.titles, desk.messages) == (["synthetic_chungju", "more"], [])
