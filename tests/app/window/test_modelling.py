"""Inverting, doubting the model, and finding a direction, in the window."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

import geocore
from app.views.volume.view import VolumeView
from geocore import Survey
from geocore.workflow.project import Profile
from geocore.workflow.project_file import read_project
from tests.app.desk import click, press
from tests.geocore.modelling import bodies


def open_body(desk, folder):
    grid, (inclination, declination), true = bodies.remanent(101)
    angles = {"inclination": inclination, "declination": declination, "intensity": 5e4}
    survey = Survey(quantity="magnetic anomaly", sensor_height=50, **angles)
    geocore.write(replace(grid, survey=survey), folder / "body.nc")
    desk.drop(folder / "body.nc")
    return true


def test_an_inversion_is_watched_stopped_and_looked_into(desk, tmp_path):
    open_body(desk, tmp_path)
    line = (bodies.WEST, bodies.SOUTH), (bodies.WEST + 3000, bodies.SOUTH + 4000)
    desk.window.session.change_profile("Draw", Profile(line, bodies.CRS))

    def stop(report):
        if report.views:
            running = desk.window.bottom_docks.view("Misfit")
            assert running.pictures[0].image.image is not None
            QTest.mouseClick(running.stop, Qt.LeftButton)

    desk.window.tasks.progressed.connect(stop)
    model = desk.run("Invert in 3-D", property="Magnetisation")
    assert "It was stopped" in str(desk.messages)
    assert model.data.statistics.max > 0
    view = desk.window.findChild(VolumeView)
    assert view.sections[0].image.image[..., 3].min() < 255
    click(view.fade, QPoint(8, view.fade.height() // 2))
    desk.settle()
    assert view.sections[0].image.image[..., 3].min() == 255
    for index in (1, 2):
        click(view.tabs.tabBar(), view.tabs.tabBar().tabRect(index).center())
        desk.settle()
    assert view.fit_page.maps[2].image.image is not None
    distances, ground = view.profile_section.ground.getData()
    assert abs(np.ptp(distances) - 5000) < 5
    assert np.nanmax(abs(ground)) < 1e-6
    desk.save(tmp_path / "model.isogam")
    kept = read_project(tmp_path / "model.isogam")[0][model.id]
    assert kept.data.auxiliary.keys() == {"detectable", "inclination", "declination"}
    assert kept.warnings == model.warnings


def test_one_click_reduces_to_the_pole_with_the_direction_found(desk, tmp_path):
    true = open_body(desk, tmp_path)
    desk.run("Direction of magnetisation")
    assert "to within about" in str(desk.messages)
    press(desk.window, "Reduction to the pole")
    desk.settle()
    used = desk.selected.step.parameters
    assert bodies.angle_between((used["mag_inclination"], used["mag_declination"]), true) < 5
