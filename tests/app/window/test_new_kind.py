"""A kind of data that is defined outside Isogam: one subclass of `Data` and one row of views."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pytest
from PySide6.QtWidgets import QLabel

import geocore
from app.cli.main import main
from app.views.kinds import KIND_VIEWS, CentralPage, DockPage, KindViews
from geocore.core.data import KINDS, Data, Extent, Region
from geocore.core.step import Step
from geocore.core.survey import Survey
from geocore.workflow.project import Layer


@pytest.fixture
def borehole():
    @dataclass(frozen=True, eq=False)
    class Borehole(Data, kind="borehole", extension=".las"):
        density: np.ndarray
        collar: tuple[float, float]
        name: str = ""
        steps: tuple[Step, ...] = ()
        survey: Survey = field(default_factory=Survey)
        crs: str | None = None
        facts: Mapping[str, str] = field(default_factory=dict)

        @property
        def extent(self):
            x, y = self.collar
            return Extent(Region(x - 50, x + 50, y - 50, y + 50), self.crs)

        def describe(self):
            return [("Samples", str(len(self.density)))]

    def show(label, hole):
        label.setText("" if hole is None else f"{hole.name}: {hole.density.max():.0f} kg/m³")

    KIND_VIEWS[Borehole] = KindViews(
        central=CentralPage(lambda _: [QLabel()], show),
        dock=DockPage("Core &log", 100, QLabel, show),
        colour_values=lambda hole, _: hole.density,
    )
    density, survey = np.array([2650.0, 3100, 2700]), Survey(date="2001-02-03")
    yield Borehole(density, (7e5, 6e6), "DDH-1", survey=survey, crs="EPSG:32610")
    del KIND_VIEWS[Borehole], KINDS["borehole"]


def add_layer(desk, data):
    layer = Layer(desk.session.new_id(), data)
    desk.session.change("Add", desk.project.adding(layer), select=layer.id)
    desk.settle()


def assert_shows_the_borehole(desk):
    window = desk.window
    for view in (window.central_view.currentWidget(), window.bottom_docks.view("Core log")):
        assert view.isVisible()
        assert view.text() == "DDH-1: 3100 kg/m³"
    assert window.parameters.description.summary.rows == [("Samples", "3")]
    assert window.parameters.description.record.rows == [("Date", "2001-02-03")]
    assert window.colour.histogram.shown.colouring.high == pytest.approx(3100, abs=20)
    assert not window.colour.contours.isVisible()
    assert not window.entries["Derivative"].isEnabled()
    assert desk.session.camera.home == (699_950, 700_050, 5_999_950, 6_000_050)
    assert desk.messages == []


def test_a_new_kind_is_shown_saved_and_reopened(borehole, open_desk, tmp_path, capsys):
    desk = open_desk()
    add_layer(desk, borehole)
    assert_shows_the_borehole(desk)
    desk.menu("Core log")
    assert not desk.window.bottom_docks.is_shown("Core log")

    desk.select("synthetic_chungju")
    assert desk.window.panels.isVisible()
    desk.select("DDH-1")
    assert_shows_the_borehole(desk)
    desk.menu("Save project")
    desk.name_file(tmp_path / "holes.isogam")

    again = open_desk(tmp_path / "holes.isogam")
    assert type(again.selected.data) is type(borehole)
    np.testing.assert_array_equal(again.selected.data.density, [2650, 3100, 2700])
    assert_shows_the_borehole(again)
    assert geocore.read(tmp_path / "holes.isogam", band=2).collar == (7e5, 6e6)
    assert main(["info", str(tmp_path / "holes.isogam"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["layers"][1]["kind"] == "borehole"


def test_a_kind_without_a_row_is_still_listed_and_described(borehole, desk):
    with pytest.MonkeyPatch.context() as patch:
        patch.delitem(KIND_VIEWS, type(borehole))
        add_layer(desk, borehole)
        assert desk.titles == ["synthetic_chungju", "DDH-1"]
        assert desk.window.parameters.description.summary.rows == [("Samples", "3")]
        assert not desk.window.colour.isEnabled()
        assert desk.messages == []
