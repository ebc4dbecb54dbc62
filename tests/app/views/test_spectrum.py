import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QShortcut

from app.views.spectrum.view import SpectrumView
from geocore import Grid
from geocore.core.operation import apply
from tests.geocore.depth.known_sources import two_layers

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture(scope="module")
def grid():
    return two_layers(1, shape=(200, 240))[0]


@pytest.fixture
def view(qtbot, grid):
    view = SpectrumView()
    qtbot.addWidget(view)
    view.resize(870, 300)
    view.show()
    view.heard = []
    view.separation_changed.connect(view.heard.append)
    view.show_grid(grid)
    settle(qtbot, view)
    return view


def settle(qtbot, view):
    qtbot.waitUntil(lambda: not view.busy, timeout=30_000)


def pixel(plot, k):
    level = np.mean(plot.viewRange()[1])
    return plot.mapFromScene(plot.plotItem.vb.mapViewToScene(QPointF(k, level)))


def labels(view):
    return [item.toPlainText() for item in view.plot.plotItem.items if hasattr(item, "toPlainText")]


def test_it_opens_with_the_layers_named_and_the_deepest_chosen(view):
    deep, shallow, floor = labels(view)
    assert (deep[:5], shallow[:4], floor) == ("1: 2,", "2: 3", "Noise floor")
    assert view.plane.image.image.shape == (200, 240, 4)
    assert (view.step.parameters["layer"], view.heard) == (1, [])
    assert view.minimumSizeHint().height() < 260


def test_dragging_a_break_refits_before_the_button_is_released(qtbot, view):
    before, area = view.fit.layers[0], view.plot.viewport()
    start = pixel(view.plot, view.plot.breaks[0].value())
    qtbot.mouseMove(area, start)
    qtbot.mousePress(area, LEFT, pos=start)
    for across in (15, 30, 45):
        qtbot.wait(20)
        qtbot.mouseMove(area, start + QPoint(across, 0))
    settle(qtbot, view)
    assert view.fit.layers[0].depth < 0.8 * before.depth
    assert view.heard[-1].parameters["breaks"][0] < 0.6 * before.short
    qtbot.mouseRelease(area, LEFT, pos=start + QPoint(45, 0))
    qtbot.mouseClick(view.unaided, LEFT)
    settle(qtbot, view)
    assert view.fit.layers[0] == before


@pytest.mark.filterwarnings("ignore::geocore.IsogamWarning")
def test_keys_push_a_break_only_as_far_as_leaves_a_slope(qtbot, view, grid):
    for key in (Qt.Key.Key_Left, Qt.Key.Key_Right):
        for _ in range(130):
            qtbot.keyClick(view.plot, key)
        settle(qtbot, view)
        assert apply(view.step, grid).values.shape == grid.values.shape
    assert 1 < view.fit.breaks[0] / view.fit.breaks[1] < 1.05


def test_breaks_are_added_and_removed_and_delete_stays_in_the_plot(qtbot, view):
    stolen = []
    QShortcut(Qt.Key.Key_Delete, view, lambda: stolen.append(True))
    view.activateWindow()
    view.plot.setFocus()
    qtbot.mouseClick(view.add, LEFT)
    settle(qtbot, view)
    assert len(view.fit.layers) == 3
    qtbot.keyClick(view.plot, Qt.Key.Key_Delete)
    settle(qtbot, view)
    assert (len(view.fit.layers), stolen) == (2, [])
    qtbot.mouseDClick(view.plot.viewport(), LEFT, pos=pixel(view.plot, 10))
    qtbot.mouseRelease(view.plot.viewport(), LEFT, pos=pixel(view.plot, 10))
    settle(qtbot, view)
    assert view.fit.breaks[1] == pytest.approx(2000 * np.pi / 10, rel=0.02)


def test_the_controls_make_the_step_that_is_requested(qtbot, view):
    for chooser in (view.keep, view.part, view.method):
        qtbot.keyClick(chooser, Qt.Key.Key_Down)
    qtbot.keyClick(view.fractal, Qt.Key.Key_Up)
    settle(qtbot, view)
    with qtbot.waitSignal(view.layer_requested) as request:
        qtbot.mouseClick(view.make, LEFT)
    assert request.args == [view.heard[-1]]
    chosen = {"layer": 2, "reject": True, "method": "band", "fractal": 0.1}
    assert chosen.items() <= request.args[0].parameters.items()


@pytest.mark.filterwarnings("ignore:Layer 1 is deeper")
def test_the_split_of_a_box_sums_to_the_whole_grid(qtbot, view, grid):
    view.show_grid(grid, (0, 15_000, 0, 15_000))
    settle(qtbot, view)
    with qtbot.waitSignal(view.split_requested) as request:
        qtbot.mouseClick(view.split, LEFT)
    steps = request.args[0]
    assert [step.parameters["region"] for step in steps] == [[0, 15_000, 0, 15_000]] * 3
    assert sum(apply(step, grid).values for step in steps) == pytest.approx(grid.values, abs=0.01)


@pytest.mark.parametrize(("side", "reason"), [(10, "too small"), (64, "white noise")])
def test_a_grid_without_layers_says_why_and_offers_none(qtbot, view, side, reason):
    view.show_grid(Grid(np.random.default_rng(0).normal(size=(side, side))))
    settle(qtbot, view)
    assert reason in view.message.text()
    assert (view.step, view.make.isEnabled(), view.plot.breaks) == (None, False, [])
