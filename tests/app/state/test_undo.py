import gc
import weakref

import numpy as np

import geocore
from app.state import undo
from app.state.session import Session
from geocore.workflow.project import Layer, Project


def project_of(number):
    return Project((Layer(1, geocore.Grid(np.full((100, 100), float(number)))),))


def test_the_oldest_changes_go_when_they_hold_too_much(qapp, monkeypatch):
    monkeypatch.setattr(undo, "MOST_BYTES", 3 * 80_000)
    session = Session()
    for number in range(10):
        session.change("Edit", project_of(number))
    while session.history.past:
        session.undo()
    assert session.project[1].data.values[0, 0] == 6


def test_a_drag_is_undone_as_one_change(qapp):
    session = Session()
    for azimuth in (50, 60, 70):
        session.change_sun(azimuth=azimuth)
    session.undo()
    assert session.project.sun.azimuth == 45
    session.redo()
    assert session.project.sun.azimuth == 70


def test_a_closed_grid_leaves_no_grid_behind(open_desk, tmp_path):
    geocore.write(geocore.sample(), tmp_path / "grid.tif")
    desk = open_desk(tmp_path / "grid.tif")
    desk.run("Upward continuation")
    desk.run("Tilt angle")
    arrays = [weakref.ref(layer.data.values) for layer in desk.project.layers]
    desk.session.mark_saved(desk.project, None)
    desk.menu("New project")
    gc.collect()
    assert [array() is None for array in arrays] == [True] * 3
