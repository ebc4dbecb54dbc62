from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt

from app.views.volume.misfit import MisfitPlot
from app.views.volume.sections import three_cuts
from app.views.volume.view import VolumeView
from geocore import Grid, Volume
from geocore.core.operation import apply
from tests.geocore.depth.known_sources import dipping_body
from tests.geocore.volumes import density_under_a_hill

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture(scope="module")
def volume():
    cells = dipping_body("east") * np.linspace(1, 0.5, 10)[:, None, None]
    cells[3, 8, 7] = 1.1
    grid = Grid(cells.sum(axis=0), 1000, 2000, 10, 10, unit="nT/m")
    return Volume(cells, thickness=10, observed=grid, predicted=grid, misfits=(0.3, 0.02))


@pytest.fixture
def view(qtbot, volume):
    view = VolumeView(three_cuts())
    qtbot.addWidget(view)
    view.resize(870, 620)
    view.show()
    view.show_volume(volume)
    settle(qtbot, view)
    return view


def settle(qtbot, view):
    qtbot.waitUntil(lambda: not view.busy, timeout=60_000)


def click(qtbot, cut, x, y):
    at = cut.mapFromScene(cut.plotItem.vb.mapViewToScene(QPointF(x, y)))
    qtbot.mouseClick(cut.viewport(), LEFT, pos=at)


def lit(cut):
    """Which of a cut's cells differ in colour from its empty corner."""
    return (cut.image.image != cut.image.image[0, 0]).any(axis=-1)


def test_it_opens_at_the_strongest_cell(view):
    assert view.readout.text() == "x 1,070  y 2,080  depth 35 m · 1.1 A/m"


def test_the_fit_is_in_view_when_its_tab_is_opened_for_each_volume(qtbot, view, volume):
    far = replace(volume.observed, x0=4e5, y0=6e6)
    bar = view.tabs.tabBar()
    for shown, middle in ((volume, 1075), (replace(volume, observed=far, predicted=far), 400.075)):
        view.show_volume(shown)
        settle(qtbot, view)
        qtbot.mouseClick(bar, LEFT, pos=bar.tabRect(1).center())
        settle(qtbot, view)
        for cut in view.fit_page.maps:
            assert np.mean(cut.viewRange()[0]) == pytest.approx(middle)
        for cut in view.fit_page.maps[:2]:
            assert np.array_equal(lit(cut), volume.observed.values > 0)
        assert view.fit_page.misfit.misfits == [0.3, 0.02]
        assert view.fit_page.titles[0].text() == "Observed total gradient"
        qtbot.mouseClick(bar, LEFT, pos=bar.tabRect(0).center())


def test_a_click_or_key_in_one_cut_moves_the_others(qtbot, view, volume):
    click(qtbot, view.plan, 1090, 2060)
    click(qtbot, view.sections[1], 2060, 44)
    qtbot.keyClick(view.sections[0], Qt.Key.Key_Down)
    settle(qtbot, view)
    assert (view.cell, view.level.value()) == ((5, 6, 9), 5)
    assert np.array_equal(lit(view.plan), volume.values[5] > 0)
    assert np.array_equal(lit(view.sections[0]), volume.values[:, 6] > 0)
    assert np.array_equal(lit(view.sections[1]), volume.values[:, :, 9] > 0)


def test_the_sections_follow_the_slices_zoom(view):
    view.plan.setRange(xRange=(1040, 1080), yRange=(2060, 2090))
    assert view.sections[0].viewRange()[0] == pytest.approx(view.plan.viewRange()[0])
    assert view.sections[1].viewRange()[0] == pytest.approx(view.plan.viewRange()[1])


def test_the_sliders_slice_becomes_a_layer(qtbot, view, volume):
    qtbot.keyClick(view.level, Qt.Key.Key_Left)
    with qtbot.waitSignal(view.slice_requested) as request:
        qtbot.mouseClick(view.make, LEFT)
    assert np.array_equal(apply(request.args[0], volume).values, volume.values[2])


def test_the_body_turns_and_follows_its_threshold(qtbot, view):
    images = [view.body.grab().toImage()]
    qtbot.mousePress(view.body, LEFT, pos=QPoint(100, 100))
    qtbot.mouseMove(view.body, QPoint(160, 120))
    qtbot.mouseRelease(view.body, LEFT, pos=QPoint(160, 120))
    assert (view.body.camera.azimuth, view.body.camera.elevation) == (0, 35)
    for widget, key in ((view.body, Qt.Key.Key_Plus), (view.threshold, Qt.Key.Key_End)):
        qtbot.keyClick(widget, key)
        settle(qtbot, view)
        images.append(view.body.grab().toImage())
    assert images[0] != images[1] != images[2]


def test_a_smaller_rotated_and_empty_volume_can_follow(qtbot, view):
    grid = replace(Grid(np.full((3, 2), np.nan)), rotation=30)
    view.show_volume(Volume(np.zeros((1, 3, 2)), thickness=5, observed=grid, predicted=grid))
    settle(qtbot, view)
    assert view.readout.text().endswith("under a null")
    assert view.plan.getAxis("bottom").labelText == "Along the rows (m)"


def test_the_misfit_plot_grows_and_clears(qtbot):
    plot = MisfitPlot()
    qtbot.addWidget(plot)
    for misfit in (0.1, 0.01, 0):
        plot.add(misfit)
    curve = plot.plot.listDataItems()[0]
    assert 10 ** curve.yData[:2] == pytest.approx([10, 1])
    plot.clear()
    assert curve.getData()[0] is None


def colour_at(cut, x, y):
    """The red, green, blue and opacity that a cut draws at a place on its axes."""
    at = cut.image.mapFromView(QPointF(x, y))
    return cut.image.image[int(at.y()), int(at.x())].astype(int)


def test_a_density_model_under_a_hill_is_drawn_as_it_lies(qtbot, view):
    view.show_volume(density_under_a_hill())
    settle(qtbot, view)
    assert view.readout.text() == "x 500,025  y 6,000,075  elevation 340 m · -300 kg/m³"
    assert (view.quantity.text(), view.tabs.isTabVisible(1)) == ("Density (kg/m³)", False)
    section = view.sections[0]
    assert not section.plotItem.vb.yInverted()
    light, dense, beside = (
        colour_at(section, x, 280 + 60 * (x < 500.1)) for x in (500.01, 500.295, 500.305)
    )
    assert light[2] > light[0]
    assert dense[0] > dense[2] + 50
    assert min(beside) > 150
    assert [colour_at(section, x, 410)[3] for x in (500.04, 500.06)] == [0, 255]
    click(qtbot, section, 499.75, 390)
    assert view.readout.text().endswith("elevation 390 m · null")
    qtbot.keyClick(section, Qt.Key.Key_Down)
    assert view.cell == (2, 2, 0)


def test_a_fit_on_other_nodes_than_the_mesh_shares_its_cross(qtbot, view):
    observed = Grid(np.eye(20), 500_005, 6_000_005, 10, 10, crs="EPSG:32610", unit="mGal")
    view.show_volume(replace(density_under_a_hill(), observed=observed, predicted=observed))
    settle(qtbot, view)
    qtbot.mouseClick(view.tabs.tabBar(), LEFT, pos=view.tabs.tabBar().tabRect(1).center())
    settle(qtbot, view)
    click(qtbot, view.fit_page.maps[1], 500.165, 6000.015)
    assert (view.cell, view.fit_page.titles[1].text()) == ((3, 1, 5), "Predicted gravity")
